access content: See the welcome message
administer content:
  title: Administer content
  restrict access: true

permission_callbacks:
  - taskTypePermissions
