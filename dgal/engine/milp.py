"""What the engine exports for work on a traced program, as the search does. Importing this loads scipy and highspy."""

from .solving.highs import VERDICTS, Highs
from .solving.presolve import presolved
from .symbolic.program import FEASIBILITY, Indices, Mask, Program, Vector

__all__ = ["FEASIBILITY", "VERDICTS", "Highs", "Indices", "Mask", "Program", "Vector", "presolved"]
