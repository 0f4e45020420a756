"""In: a scenario and a question. Out: an Analysis, from many runs of the engine. Each question has a file."""
