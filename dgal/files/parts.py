"""`@dgal.parts`: compose a model from other models, and combine their constraints and hooks."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..core.cautions import Caution
from ..core.decisions import decided_paths
from ..core.errors import InputError, ModelError, Problem, caller
from ..core.paths import Path, found, replaced_each
from ..core.registry import Model, registry
from ..core.validation import check_input, refuse_misspelt_constraints
from ..engine import Symbol

_Function = Callable[[Any], Any]


def parts(**models: str | _Function) -> Callable[[Callable[..., Any]], _Function]:
    """A decorator that lets a model use other models.

    The decorated function gets each part as an argument to call on an input. The call returns the part's output,
    and adds its constraints to the model's under the part's name.

    Args:
        **models: For each part's name, a model: a function or a registered name.

    Returns:
        The decorator. What it makes is a model: a function of `data` alone.

    >>> def buy(data):
    ...     return {"cost": 3 * data["qty"], "constraints": {"enough": data["qty"] >= 10}}
    >>> @dgal.parts(north=buy, south=buy)
    ... def firm(data, north, south):
    ...     return {"cost": north(data["north"])["cost"] + south(data["south"])["cost"]}
    >>> firm({"north": {"qty": 10}, "south": {"qty": 5}})
    {'cost': 45, 'constraints': {'north': {'enough': True}, 'south': {'enough': False}}}
    """
    entries = {name: registry.of(each) if callable(each) else registry.get(each) for name, each in models.items()}

    def decorate(function: Callable[..., Any]) -> _Function:
        @functools.wraps(function)
        def whole(data: Any) -> Any:
            return _run(function, entries, data)

        vars(whole)["_parts"] = entries
        return whole

    return decorate


def _run(function: Callable[..., Any], entries: Mapping[str, Model], data: Any) -> Any:
    calls: dict[str, list[Any]] = {}

    def call(name: str, given: Any, /) -> Any:
        output = entries[name].function(given)
        refuse_misspelt_constraints(output, caller())
        if not isinstance(output, dict):
            return output
        calls.setdefault(name, []).append(output.get("constraints", True))
        return {key: value for key, value in output.items() if key != "constraints"}

    output = function(data, **{name: functools.partial(call, name) for name in entries})
    if not isinstance(output, dict):
        raise ModelError("a model with parts must return a dict, so that their constraints can be added to it")
    refuse_misspelt_constraints(output, caller())
    own = output.get("constraints", {})
    if not isinstance(own, dict) or own.keys() & calls.keys():
        own = {"": own}  # an empty key adds nothing to a constraint's name
    return output | {"constraints": own | {name: each if each[1:] else each[0] for name, each in calls.items()}}


def with_parts(model: Model) -> Model:
    """`model` with hooks that also check, complete, open and hold the inputs of its parts."""
    entries = {name: with_parts(entry) for name, entry in getattr(model.function, "_parts", {}).items()}
    if not entries:
        return model

    def inputs(data: Any) -> Iterator[tuple[Path, Model, Any]]:
        for name, entry in entries.items():
            given = found(data, (name,))
            if isinstance(given, list):
                yield from (((name, position), entry, each) for position, each in enumerate(given))
            elif given is not None:
                yield (name,), entry, given

    def problems(data: Any) -> Iterator[Problem]:
        for at, entry, given in inputs(data):
            try:
                yield from (Caution((*at, *path), text) for path, text in check_input(entry, given, cautious=True))
            except InputError as error:
                yield from (Problem((*at, *path), text) for path, text in error.problems)

    def pins(data: Any) -> Iterator[tuple[str, Path, Any]]:
        yield from model.pins(data) if model.pins else ()
        for at, entry, given in inputs(data):
            name = f"{at[0]}[{at[1]}]" if at[1:] else at[0]
            for label, path, marker in entry.pins(given) if entry.pins else ():
                yield f"{name}: {label}", (*at, *path), marker

    def hold(data: Any, solution: Any, everything: bool) -> Any:
        holding = (each for each in inputs(data) if found(solution, each[0]) is not None)
        held = {at: entry.hold(given, found(solution, at), everything) for at, entry, given in holding if entry.hold}
        data = replaced_each(data, held.items())
        if model.hold:
            return model.hold(data, solution, everything)
        others = (each for each in decided_paths(data, solution) if not {each[0][:1], each[0][:2]} & held.keys())
        return replaced_each(data, others)

    def declared(hook: str) -> bool:
        return any(getattr(each, hook) for each in (model, *entries.values()))

    def through_parts(hook: str) -> _Function | None:
        def completed(data: Any) -> Any:
            data = own(data) if (own := getattr(model, hook)) else data
            hooks = ((at, getattr(entry, hook), given) for at, entry, given in inputs(data))
            return replaced_each(data, [(at, complete(given)) for at, complete, given in hooks if complete])

        return completed if declared(hook) else None

    return replace(
        model,
        checks=[*model.checks, problems],
        defaults=through_parts("defaults"),
        decisions=through_parts("decisions"),
        pins=pins if declared("pins") else None,
        hold=hold if declared("hold") else None,
    )


def refuse_open_decisions(data: Any) -> None:
    """Raise if `data` depends on the decisions of a model that is being traced."""
    waiting, seen = [data], set()
    while waiting:
        value = waiting.pop()
        if isinstance(value, Symbol):
            raise ModelError(
                "this input holds a decision that has no value yet, so dgal cannot simulate or optimize it here. "
                'Use the other model as a part: write @dgal.parts(north="its_name") above def model(data, north), '
                'and call north(data["north"])'
            )
        if isinstance(value, dict | list | tuple) and id(value) not in seen:
            seen.add(id(value))
            waiting += value.values() if isinstance(value, dict) else value
        elif getattr(getattr(value, "dtype", None), "kind", None) == "O":
            waiting += list(getattr(value, "flat", value))
