view organisations: See organisations
view projects: See projects
view tasks: See tasks
view restricted tasks:
  title: See restricted tasks
  description: A task is restricted once it has been flagged three times.
view task notes: Read the notes on tasks
add tasks:
  title: Add tasks to a project
  description: Needed to create a task there, and to move one there.
edit own tasks: Edit one's own tasks
edit any task: Edit any task
administer tasks:
  title: Administer tasks
  description: Flag tasks. Held site-wide, it also opens the settings.
  restrict access: true
