"""In: a model's run on symbols. Out: one sparse Program, with its logic made linear by proved bounds."""
