"""Requirements, customers and teams in; the most profitable next release out.

`model` holds the rules, `hooks` what it declares to the engine, and `nrp` reads the public instances.
"""
