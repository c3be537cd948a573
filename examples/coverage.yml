# The findings of `fieldgate coverage` that are accepted, each with its reason.
unchecked-id:
  Mutation.createTask(projectId:): The check "createTask" loads this project, and needs a permission in it.
