id: moderator
label: Moderator
weight: 3
permissions:
  - administer tasks
  - view restricted tasks
  - view tasks
