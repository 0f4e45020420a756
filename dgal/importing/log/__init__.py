"""Process mining: read an event log in CSV, XES or a workbook, and derive a process with the log's routes and times."""

from .columns import may_be_log, resembles_log
from .reader import open_source, read_log

__all__ = ["may_be_log", "open_source", "read_log", "resembles_log"]
