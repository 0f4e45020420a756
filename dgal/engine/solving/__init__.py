"""In: a Program and a deadline. Out: candidate points, a proved bound, or the rows that conflict."""
