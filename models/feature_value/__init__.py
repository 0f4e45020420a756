"""Features that each have a value of their own in; the plan of most value out. Models from the literature."""
