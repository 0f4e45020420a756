"""Group a release plan's tables into the wizard's three stages, so that each can be validated by itself."""

from __future__ import annotations

from ..core.errors import DgalError, InputError
from ..files.tabular.layout import Layout
from ..files.tabular.reading import Place, Reading
from ..files.tasks import validate
from .editing import Rows
from .messages import at_cells

PROCESS_TABLES = ("Steps", "Next", "Roles")
FEATURE_TABLES = ("Features", "Effects", "Work")
RELEASE_TABLES = ("Teams", "Releases", "Settings")
# Each stage, with the tables that its checks must be able to read.
_NEEDS = {
    PROCESS_TABLES: PROCESS_TABLES,
    FEATURE_TABLES: (*FEATURE_TABLES, "Steps", "Next", "Teams"),
    RELEASE_TABLES: RELEASE_TABLES,
}


def in_readable_stages(model: str, reading: Reading, layout: Layout, rows: Rows) -> list[tuple[Place | None, str]]:
    """A cell that cannot be read holds up the checks of its own stage, but not those of the others."""
    unread = {place.table for place, _ in reading.faults}
    readable = [table for stage, needs in _NEEDS.items() if unread.isdisjoint(needs) for table in stage]
    if "Steps" not in rows or not unread <= {table for stage in _NEEDS for table in stage}:
        return []
    try:
        validate(model, reading.document["input"])
    except InputError as error:
        return [
            (at, text) for at, text in at_cells(error.problems, reading, layout, rows) if at and at.table in readable
        ]
    except DgalError:
        pass  # it is told once every cell can be read
    return []
