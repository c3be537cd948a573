# The findings of `fieldgate coverage` that are accepted, each with its reason. There are none.
{}
