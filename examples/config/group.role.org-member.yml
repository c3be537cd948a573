id: org-member
label: Member
weight: 0
group_type: org
# Every member of an organisation has this role there, without being given it.
scope: insider
global_role: authenticated
permissions:
  - view organisations
  - view projects
  - view tasks
