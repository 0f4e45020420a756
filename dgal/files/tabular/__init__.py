"""In: a workbook or CSV file, and the tables that a model declares. Out: nested input; and back."""
