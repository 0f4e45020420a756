"""Optional libraries, and how to get them."""

from __future__ import annotations

from importlib.util import find_spec

from ..engine.core.errors import DgalError


def require(extra: str, *modules: str) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise DgalError(f'this needs {" and ".join(missing)}. In dgal\'s folder, run: pip install ".[{extra}]"')
