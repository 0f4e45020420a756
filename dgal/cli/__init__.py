"""The `dgal` command line, built on Typer. Its commands and flags are public; its modules are not."""

from __future__ import annotations

import contextlib
import gc
import io
import os
import sys
import threading
import warnings
from typing import Annotated

import typer

from ..core.errors import DgalError
from ..engine import SolverThread
from ..views.formatting import printable
from . import analyses, catalogue, files, revising, running

_app = typer.Typer(
    help="Simulate and optimize analytical models. Try: dgal optimize patent-office",
    epilog="Exit status: 0 with a feasible result, 1 without, 2 on bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
_PANELS = {"Run": running, "Analyse": analyses, "Keep a plan": revising, "Files and GUI": files, "Look up": catalogue}
for _panel, _module in _PANELS.items():
    for _command in _module.COMMANDS:
        _app.command(_command.__name__.rstrip("_"), rich_help_panel=_panel)(_command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"dgal {version('dgal')}")
        raise typer.Exit


@_app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show dgal's version and exit.")
    ] = False,
) -> None:
    pass


def run() -> None:
    """The installed command. It does not wait for a solver thread whose answer is no longer wanted."""
    gc.set_threshold(200_000, 20, 50)  # at 1,000 features, looking for cycles as often as usual takes a second
    try:
        main()
    except SystemExit as stop:
        if isinstance(stop.code, int) and any(isinstance(thread, SolverThread) for thread in threading.enumerate()):
            with contextlib.suppress(OSError):
                sys.stdout.flush()
            os._exit(stop.code)
        raise


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(printable(f"Warning: {message}"), file=sys.stderr)
        try:
            _app(arguments, prog_name="dgal", windows_expand_args=False)  # a * in a path is no file name
        except DgalError as error:
            print(printable(f"Error: {error}"), file=sys.stderr)
            sys.exit(2)
