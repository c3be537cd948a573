id: project-developer
label: Developer
weight: 0
group_type: project
permissions:
  - add tasks
  - create bug tasks
  - delete bug tasks
  - edit own tasks
  - view projects
  - view task notes
  - view tasks
