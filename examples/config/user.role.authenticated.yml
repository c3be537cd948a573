id: authenticated
label: Authenticated user
weight: 1
permissions:
  - access content
