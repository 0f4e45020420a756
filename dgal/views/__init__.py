"""In: a result, as blocks. Out: text in a terminal, a page or a workbook."""
