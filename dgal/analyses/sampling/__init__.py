"""In: distributions and a solution. Out: draws, what the solution comes to under each, and their summary."""
