"""Remember the plan on the board, so that the same input shows the same plan after a reload or a reopening."""

from __future__ import annotations

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

from ...core.errors import DgalError
from ...files.storage import read_json, write_atomically

_MOST_KEPT = 500


class PlanStore:
    """One file for each input, named by its hash, so that a plan survives "Save as" and belongs to just that input."""

    def __init__(self, served: Path) -> None:
        self._folder = served / ".dgal-plans"

    def _file(self, data: Any) -> Path:
        return self._folder / f"{hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:32]}.json"

    def recall(self, data: Any) -> dict[str, Any] | None:
        try:
            plan = read_json(self._file(data))
        except DgalError:
            return None
        return plan if isinstance(plan, dict) else None

    def keep(self, data: Any, plan: dict[str, Any]) -> bool:
        """Returns whether it could be written."""
        try:
            self._folder.mkdir(exist_ok=True)
            write_atomically(self._file(data), json.dumps(plan).encode())
        except (DgalError, OSError):
            return False
        with contextlib.suppress(OSError):  # another tab may be clearing them too
            for file in sorted(self._folder.glob("*.json"), key=lambda each: each.stat().st_mtime)[:-_MOST_KEPT]:
                file.unlink()
        return True
