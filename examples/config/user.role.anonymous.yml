id: anonymous
label: Anonymous user
weight: 0
permissions:
  - access content
