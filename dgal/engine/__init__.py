"""In: a model function and its input. Out: a Result. The engine knows no file, page or release.

Each folder imports only from those after it: running, solving, symbolic, core.
"""
