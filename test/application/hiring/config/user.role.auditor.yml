label: Auditor
permissions: []
