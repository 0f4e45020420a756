"""In: a path, a name or a dict. Out: a Scenario; and back, written atomically. Loading runs no code."""
