label: Ylläpitäjä
