"""Compare an imported process with its diagram, and report each task and parameter that was not used."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element

from ...core.errors import InputError
from ...core.paths import leaves
from ...core.registry import registry
from ...core.validation import check_input
from ..destination import MODEL, destination
from ..notes import Notes
from .document import EXTENSION, id_of, is_activity, is_set, label_of
from .parameters import ANY_START, Parameters

_OTHER_TOOLS = "ProcessAnalysisData", "simulationConfiguration", "simulationProperties"
_ABOUT_COST = re.compile(r"cost|duration|probabilit|frequency|^(processing|execution|working)?_?time$", re.IGNORECASE)
_AMOUNT = re.compile(r"[\W\dPT]*[1-9]")
_IN_TEXT = re.compile(r"""(Distribution|[pP]robability|[cC]ost\w*)["']\s*:|processSimulationInfo""")
_KINDS = {
    "minutes": "Durations that are not a step's work are not used (waiting costs nothing); if they are paid, add them",
    "costs": "Costs that belong to no step are not used; add them to a step's cost_per_case",
    "shares": "Shares that belong to no choice are not used; check the visits after",
    "minutes_between_cases": "Timers that start no case are not used; check the arrivals and shares at",
}


def _name_all(sentence: str, names: Iterable[str], notes: Notes) -> None:
    """In full, since a list that is cut short would leave some unnamed."""
    if listed := ", ".join(dict.fromkeys(names)):
        notes.to_do.add(sentence, listed)


def name_missing_tasks(root: Element, kept: set[Element], notes: Notes) -> None:
    on_event = {task for each in root.iter() if is_set(each, "triggeredByEvent") for task in each.iter()}
    missing = [each for each in root.iter() if is_activity(each) and each not in kept]
    missing = [each for each in missing if not (each in on_event and any(map(is_activity, each)))]
    what = "Event subprocesses are left out; if they cost much, add their tasks with their own arrivals"
    _name_all(what, (label_of(each) for each in missing if each in on_event), notes)
    what = "These tasks are left out, as no flow from a start reaches them or their subprocess is one step; check"
    _name_all(what, (label_of(each) for each in missing if each not in on_event), notes)


def name_unused_parameters(root: Element, given: Parameters, notes: Notes) -> None:
    names = {id_of(each): label_of(each) for each in root.iter()} | {ANY_START: "the process"}
    for kind, sentence in _KINDS.items():
        harmless = (1, 100) if kind == "shares" else ()
        unused = {key: value for key, value in getattr(given, kind).items() if (kind, key) not in given.used}
        listed = (f"{names.get(key, key)} ({at:g})" for key, at in unused.items() if abs(at) > 0 and at not in harmless)
        _name_all(sentence, listed, notes)
    idle = (
        f"{role} ({at:g} an hour)" for role, at in given.rates.items() if at > 0 and ("rates", role) not in given.used
    )
    _name_all("No step uses these roles, so they cost nothing; if they work, give them minutes", idle, notes)
    tasks = {id_of(each) for each in root.iter() if is_activity(each) or each.tag == "process"}
    unassigned = (
        names[key] for key, who in given.people.items() if who and key in tasks and ("people", key) not in given.used
    )
    _name_all("The resources of what is not a step are not used; check the roles within", unassigned, notes)
    _name_all(
        "Simulation parameters of this kind are not read; copy their numbers by hand", _unread(root, given), notes
    )


def _unread(root: Element, given: Parameters) -> Iterator[str]:
    """Numbers that a modeller keeps in a form of its own."""
    for element in root.iter():
        if (tag := element.tag.removesuffix(EXTENSION)) in _OTHER_TOOLS:
            yield tag
        texts = ("".join(each.itertext()) for each in element.iterfind("documentation"))
        if given.tool != "BIMP" and any(map(_IN_TEXT.search, texts)):  # BIMP leaves its older form beside the newer
            yield f"the documentation of {label_of(element)}"
        added = [each for each in element.iterfind("extensionElements//*") if each.tag.endswith(EXTENSION)]
        for each in (element, *added) if id_of(element) else ():
            # Attributes of a modeller's own have a namespace.
            values = {key.rpartition("}")[2]: text for key, text in each.items() if each is not element or "}" in key}
            if each is not element:
                key = each.get("metaKey") or each.get("name") or each.get("key") or each.tag.removesuffix(EXTENSION)
                values[key] = each.get("metaValue") or each.get("value") or "".join(each.itertext())
            for key in (key for key, text in values.items() if _ABOUT_COST.search(key) and _AMOUNT.match(text)):
                yield f"{key} of {label_of(element)}"


def name_what_will_not_validate(process: dict[str, Any], notes: Notes) -> None:
    """Blanks would hide these faults until they are filled in, so stand-ins take their place."""
    if not any(value is None for _, value in leaves(process)):
        return  # the import lists the scenario's own problems
    scenario = destination(None, "", Notes())
    trial = {"process": _filled(process), "features": {"trial": {"size": 1, "value_per_day": 1}}}
    try:
        check_input(registry.get(MODEL), scenario.input | trial)
    except InputError as error:
        for problem in error.problems:
            notes.to_do.add("Besides the blanks, mend", str(problem))


def _filled(value: Any, key: str = "") -> Any:
    if not isinstance(value, dict):
        return 1 if value is None else value
    if key == "next" and None in value.values():
        shares = list(value.values())
        rest = max(0, 1 - sum(filter(None, shares))) / shares.count(None)
        return {target: rest if share is None else share for target, share in value.items()}
    return {name: _filled(each, name) for name, each in value.items()}
