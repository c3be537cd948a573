id: moderator
label: Moderator
weight: 3
permissions:
  - access restricted things
  - administer things
