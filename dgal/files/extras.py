"""Import an optional dependency, or raise an error that says how to install it."""

from __future__ import annotations

import sys
from importlib.util import find_spec

from ..core.errors import DgalError


def require(library: str) -> None:
    """The hint names the library and this very Python, so it needs no clone and reaches the right environment."""
    if find_spec(library) is None:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        raise DgalError(f"this needs {library}. Install it with: {python} -m pip install {library}")
