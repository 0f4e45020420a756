"""In: a BPMN 2.0 diagram. Out: a process as steps, with None for each number that the file does not give."""

from .reader import read_bpmn

__all__ = ["read_bpmn"]
