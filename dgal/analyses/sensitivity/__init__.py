"""In: a scenario and its parameters. Out: a quick answer for each, and a search for those that matter most."""
