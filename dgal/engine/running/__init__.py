"""In: a Task, which is a model, a checked input and a goal. Out: a Result, or the traced Program."""
