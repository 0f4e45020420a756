"""In: a folder of scenarios. Out: a page on this computer on which to edit and run them."""
