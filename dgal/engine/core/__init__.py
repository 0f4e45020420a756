"""In: a model's declarations and its input. Out: registered models, checked input, or an error with its place."""
