"""Import an optional dependency, or raise an error that says how to install it."""

from __future__ import annotations

import sys
from importlib.util import find_spec

from ..core.errors import DgalError


def require(library: str) -> None:
    """Raise if `library` is missing. The hint names the running Python, so that it installs in the right place."""
    if find_spec(library) is None:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        raise DgalError(f"this needs {library}. Install it with: {python} -m pip install {library}")
