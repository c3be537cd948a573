access content: See the welcome message
access things: See things
access restricted things:
  title: See restricted things
  description: A thing is restricted once it has been flagged three times.
view thing notes: Read the notes on things
administer content:
  title: Administer content
  restrict access: true
administer things:
  title: Administer things
  description: See the settings and flag things.
  restrict access: true

permission_callbacks:
  - thingTypePermissions
