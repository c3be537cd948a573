id: editor
label: Editor
weight: 2
permissions:
  - create gadget things
  - delete gadget things
  - edit gadget things
  - edit widget things
  - view thing notes
