"""An event log in CSV, as a process with the log's own visits and minutes."""

from .reading import looks_like_log, read_log

__all__ = ["looks_like_log", "read_log"]
