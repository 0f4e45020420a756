"""In: a file from another tool, and a scenario. Out: the scenario with that file's content, and what was assumed."""
