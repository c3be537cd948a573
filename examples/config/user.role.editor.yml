id: editor
label: Editor
weight: 2
permissions:
  - edit any task
  - view organisations
  - view projects
  - view tasks
