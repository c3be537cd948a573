# The findings of `fieldgate coverage` that are accepted, each with its reason.
no-invalidation:
  Mutation.createTask: No argument holds the new id, so the resolver invalidates it.
