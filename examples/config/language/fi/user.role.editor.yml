label: Toimittaja
