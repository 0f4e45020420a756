"""The options that commands share: parse them, load the scenario that they name, and print or save the result."""

from __future__ import annotations

import contextlib
import ctypes
import importlib.util
import json
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ..core.errors import InputError, ModelError, blamed_on_model
from ..files.repository import Repository
from ..files.scenario import Scenario, load
from ..files.storage import parse_json, read_json
from ..views.report import check_destination

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A .json or .xlsx file, or a scenario's name.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Detail = Annotated[bool, typer.Option("--detail", help="Print every table, in full.")]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change the input, as in plan.BF2=3. May be repeated."),
]
Models = Annotated[
    list[Path] | None,
    typer.Option("--models", metavar="FILE.py", help="Run this file first, for the models it registers."),
]
Folder = Annotated[
    Path | None,
    typer.Option("--repository", metavar="FOLDER", help="Look for scenario names here, ahead of the shipped ones."),
]
TimeLimit = Annotated[float, typer.Option("--time-limit", metavar="SECONDS", help="Stop with the best found by then.")]
Gap = Annotated[
    float, typer.Option("--gap", metavar="SHARE", help="Stop once nothing can be better by this share of the savings.")
]
Solver = Annotated[
    str | None, typer.Option("--solver", metavar="NAME", help="Any installed CVXPY solver; HiGHS by default.")
]
Minimize = Annotated[str | None, typer.Option(metavar="PATH", help="Minimize this output, not the model's objective.")]
Maximize = Annotated[str | None, typer.Option(metavar="PATH", help="Maximize this output, not the model's objective.")]
Report = Annotated[Path | None, typer.Option("--report", metavar="FILE", help="Also write it: .html, .xlsx or .csv.")]
Uncertain = Annotated[
    str | None, typer.Option(metavar="FILE_OR_JSON", help="Path -> distribution; by default the scenario's own ranges.")
]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help="The CSV file's decimal mark, . or ,")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The CSV file's code page, such as cp1250.")]


def load_models(files: list[Path] | None) -> None:
    for file in dict.fromkeys(file.resolve() for file in files or ()):
        spec = importlib.util.spec_from_file_location(f"dgal_user_{file.stem}_{len(sys.modules)}", file)
        if not file.is_file() or spec is None or spec.loader is None:
            raise InputError(f"--models: {file} is not a Python file. Give the path of a .py file")
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        sys.path.append(str(file.parent))  # so that it can import its neighbours
        with blamed_on_model(), quiet_stdout():
            try:
                spec.loader.exec_module(module)
            except SyntaxError as error:
                raise ModelError(
                    f"syntax error: {error.msg}", (error.filename or str(file), error.lineno or 0)
                ) from None


def assignment(text: str, option: str) -> tuple[str, str]:
    path, equals, value = text.partition("=")
    if not equals or not path.strip():
        raise InputError(f"{option} {text!r}: write PATH=VALUE, as in {option} network.demand.application=120")
    return path.strip(), value.strip()


def parse_value(text: str, option: str) -> Any:
    """JSON where it is JSON, else the text itself. "never", as results print it, is null, and 5% is 0.05."""
    if text == "never":
        return None
    if re.fullmatch(r"-?\d+(\.\d+)?%", text):
        return float(f"{text[:-1]}e-2")
    try:
        return parse_json(text, option)
    except InputError:
        if text.startswith(("{", "[")):
            raise
        return text


def distributions(text: str | None) -> Any:
    return text and (parse_json(text, "--uncertain") if text.lstrip().startswith("{") else read_json(Path(text)))


def open_scenario(name: str, sets: list[str] | None, folder: Path | None) -> Scenario:
    if folder is not None and not folder.is_dir():
        raise InputError(f"--repository: {folder} is not a folder. Create it, or check the path")
    return with_sets(load(name) if folder is None else Repository(folder).find(name), sets)


def with_sets(scenario: Scenario, sets: list[str] | None) -> Scenario:
    for text in sets or ():
        path, value = assignment(text, "--set")
        scenario = scenario.with_values({path: parse_value(value, f"--set {path}")})
    return scenario


@contextlib.contextmanager
def quiet_stdout() -> Iterator[None]:
    """What a model or a solver prints must not end up in the JSON. A solver writes past `sys.stdout`."""
    with contextlib.ExitStack() as undo:
        with contextlib.suppress(OSError):  # a stream is closed
            _flush_stdout()
            os.fstat(2)  # raises if stderr is closed, in which case dup would reuse descriptor 2
            kept = os.dup(1)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, 1)
            undo.callback(_flush_stdout)
            os.dup2(2, 1)
        with contextlib.redirect_stdout(sys.stderr):
            yield


def _flush_stdout() -> None:
    """Python's buffer, and the C library's."""
    with contextlib.suppress(OSError):
        if sys.__stdout__ and not sys.__stdout__.closed:
            sys.__stdout__.flush()
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


def print_json(value: Any) -> None:
    text = json.dumps(value, allow_nan=False)
    # Indenting is ten times slower, and nobody reads megabytes.
    print(text if len(text) > 1_000_000 else json.dumps(value, indent=2))


def check_report(report: Path | None) -> None:
    """Refuse before the work, not after it, a report that could not be written."""
    if report is not None:
        check_destination(report)


def output_result(result: Any, as_json: bool, detail: bool, report: Path | None) -> None:
    try:
        if report is not None:  # first, since printing ends the program where a pipe is closed
            result.report(report)
    finally:
        if as_json:
            print_json(result.to_dict())
        else:
            result.show(detail=detail)
    if report is not None:
        print(f"Wrote {report}", file=sys.stderr)
    raise typer.Exit(0 if result.feasible else 1)
