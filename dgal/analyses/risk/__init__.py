"""Solutions that survive wrong estimates: the search for one, its check on fresh samples, and the price of caution."""
