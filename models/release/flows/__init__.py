"""Bounds on the throughputs of a network and the visits of a process. They keep the big-M values small.

`ranges` sets up a network's flow equations, `intervals` propagates bounds through them, and `caching` reuses the result
between periods. `visits` bounds a process, and `products` linearizes the savings on a step.
"""
