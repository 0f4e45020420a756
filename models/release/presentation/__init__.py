"""A Result in; blocks and figures out. Also the input as tables, and the starter examples."""
