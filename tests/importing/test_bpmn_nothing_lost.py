"""Whatever in a diagram bears on cost is imported rightly, or is named under To check."""

import functools
import gzip
import random

import pytest

import dgal
from tests.importing.diagrams import boundary, flows, read_text_as_diagram, said, visits, xml

ERROR = "<errorEventDefinition/>"
ZEEBE = 'xmlns:z="http://camunda.org/schema/zeebe/1.0"'
CLERK = '<laneSet><lane id="lane" name="Clerk"><flowNodeRef>A</flowNodeRef></lane></laneSet>'


@pytest.fixture
def read(tmp_path):
    return functools.partial(read_text_as_diagram, tmp_path)


def stated(*rows):
    """Each row is an element's id, a parameter, and a number or the XML of a value."""
    return "".join(
        f'<ElementParameters elementRef="{key}"><Group><{tag}>{value}</{tag}></Group></ElementParameters>'
        for key, tag, given in rows
        for value in [given if isinstance(given, str) else f'<FloatingParameter value="{given}"/>']
    )


def bpsim(*rows):
    return f"<BPSimData><Scenario>{stated(*rows)}</Scenario></BPSimData>"


def shares(given):
    return bpsim(*((key, "Probability", share) for key, share in given.items()))


def sub(paths, drawn=""):
    return f'<subProcess id="S" name="S">{flows(paths, drawn)}</subProcess>'


def extended(inside, tag="userTask"):
    return f'<{tag} id="A" name="A"><extensionElements>{inside}</extensionElements></{tag}>'


FAILURE = f'<endEvent id="e2" name="Failed">{ERROR}</endEvent>'
HANDLED = f'<subProcess id="H" triggeredByEvent="true"><startEvent id="h">{ERROR}</startEvent></subProcess>'
TWO_EVENTS = boundary("A") + boundary("A").replace('"b"', '"b2"')


@pytest.mark.parametrize(
    ("paths", "drawn", "given", "expected"),
    [
        ("s>A>B", extended(f"<z:userTask {ZEEBE}/>"), {}, {"A": 1, "B": 1}),
        ("s>A>B", f'<z:mailTask {ZEEBE} id="A"/><z:task {ZEEBE} id="note"/>', {}, {"A": 1, "B": 1}),
        ("s>A>B>C A>B", "", {}, {"A": 1, "B": 1, "C": 1}),
        ("s>A>B A>C", "", {"A-B": 0.8, "A-C": 0.2}, {"A": 1, "B": 0.8, "C": 0.2}),
        ("s>A>B A>C", "", {"A-B": 0.8, "A-C": 0.5}, {"A": 1, "B": 0.8, "C": 0.5}),
        ("s>A>B A>C", "", {"A-B": 1, "A-C": 1}, {"A": 1, "B": 1, "C": 1}),
        ("s>x>A x>B", "", {"x-A": 20}, {"A": 0.2, "B": 0.8}),
        ("s>o1>A>o2>C o1>B>o2", "", {"o1-A": 80, "o1-B": 40}, {"A": 0.8, "B": 0.4, "C": 1}),
        ("s>A>B b>C b2>D", TWO_EVENTS, {"b": 30, "b2": 20}, {"A": 1, "B": 0.5, "C": 0.3, "D": 0.2}),
        ("s>S>B", sub("s1>A>x>e1 x>e2", FAILURE), {"x-e2": 0.1}, {"A": 1, "B": 0.9}),
        ("s>S>B", sub("s1>A>x>e1 x>e2", FAILURE + HANDLED), {"x-e2": 0.1}, {"A": 1, "B": 1}),
        ("s>S>D", sub("s1>x>A x>p>B p>C"), {"x-A": 0.2}, {"A": 0.2, "B": 0.8, "C": 0.8, "D": 1}),
        ("s>p>A>x>S>D p>B>x", sub("s1>x1>C x1>E"), {}, {"A": 1, "B": 1, "C": 1, "E": 1, "D": 2}),
        ("s>p>A>x>C>o>L p>B>x>D>E>o p>F>E", "", {}, {**dict.fromkeys("ABCDFL", 1), "E": 2}),
    ],
)
def test_visits(read, paths, drawn, given, expected):
    assert visits(read(xml(flows(paths, drawn), shares(given)))) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_one_inclusive_join_closes_any_tree_of_splits(read, seed):
    rng, paths, given, expected = random.Random(seed), [], {}, {"Last": 1}

    def tree(at, count):
        name = (rng.choice("Txpo") if len(at) < 4 else "T") + at
        if name[0] == "T":
            expected[name] = count
            paths.append(f"{name}>o")
            return name
        for side, share in enumerate({"x": (0.25, 0.75), "p": (1, 1, 1), "o": (0.5, 0.75)}[name[0]]):
            paths.append(f"{name}>{tree(f'{at}{side}', count * share)}")
            given[paths[-1].replace(">", "-")] = share
        return name

    paths.append(f"s>{tree('0', 1)} o>Last")
    draft = read(xml(flows(" ".join(paths)), shares(given)))
    assert visits(draft) == pytest.approx(expected)
    assert not said(draft.notes.to_do)


def test_a_boundary_event_is_found_wherever_it_is_filed(read):
    body = flows("s>A>B C>e") + '<sequenceFlow sourceRef="b" targetRef="C"/>'
    draft = read(xml(body, f'<process id="other">{boundary("A")}</process>{shares({"b": 0.1})}'))
    assert visits(draft) == {"A": 1, "B": 0.9, "C": 0.1}


@pytest.mark.parametrize(
    ("body", "after", "named"),
    [
        (flows("s>S>B b>C", sub("s1>p>A>e2 p>D>e1", FAILURE) + boundary("S", "", ERROR)), "", "Failed in S"),
        (flows("s>p>A>e2 p>B", FAILURE), "", "stops them"),
        (flows("s>S>B", sub("s1>A>x>e1 x>e2", FAILURE)), "", "Nothing catches"),
        (flows("s>A>B A>B"), "", "A to B"),
        (flows("s>A>B A>C"), "", "just one"),
        (flows("s>p>A>C p>B>C"), "", "set joins at: C"),
        (flows("s>A>B>A"), "", "never leave the loop A, B"),
        (flows("s>A " + ">".join(f"T{n}" for n in range(12))), "", "T10, T11"),
        (flows("s>S", sub("s1>A>B")), bpsim(("S", "ProcessingTime", 5)), "check: A, B"),
        (flows("s>S", sub("s1>A")), bpsim(("S", "ProcessingTime", 5), ("A", "ProcessingTime", 2)), "S (5)"),
        (flows("s>A"), bpsim(("s-A", "FixedCost", 7)), "s-A (7)"),
        (flows("s>A"), bpsim(("gone", "ProcessingTime", 7)), "gone (7)"),
        (flows("s>p>A p>B"), shares({"p-A": 0.5}), "p-A (0.5)"),
        (flows("s>A"), bpsim(("A", "FixedCost", '<ExpressionParameter value="n * 2"/>')), "by hand for: A"),
        (flows("s>A>B"), bpsim(("A", "ProcessingTime", 0), ("B", "ProcessingTime", 3)), "minutes of: A"),
        (flows("s>B", CLERK), bpsim(("lane", "UnitCost", 1)), "Clerk (60 an hour)"),
        (flows("s>A", extended(f'<z:meta {ZEEBE} metaKey="costs" metaValue="12"/>')), "", "costs of A"),
        ('<task id="A"><documentation>{"durationDistribution": {}}</documentation></task>', "", "documentation of A"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_is_not_carried_over_is_named(read, body, after, named):
    assert named in said(read(xml(body, after)).notes.to_do)


def test_an_error_after_a_join_stops_nothing(read):
    inner = sub("s1>p1>A>p2>x>e1 p1>D>p2 x>e2", FAILURE)
    assert not said(read(xml(flows("s>S>B b>C", inner + boundary("S", "", ERROR)))).notes.to_do)


POINT = '<UserDistributionDataPoint probability="0.5">{}</UserDistributionDataPoint>'
MIXED = POINT.format('<FloatingParameter value="2" timeUnit="hour"/>') + POINT.format(
    '<DurationParameter value="PT4M"/>'
)


@pytest.mark.parametrize(
    ("value", "minutes"),
    [
        ('<DurationParameter value="P0Y0M0DT1H2M30S"/>', 62.5),
        (f"<UserDistribution>{MIXED}</UserDistribution>", 62),
        (0, None),
    ],
    ids=["long form", "mixed units", "all zero"],
)
def test_durations(read, value, minutes):
    draft = read(xml(flows("s>A"), bpsim(("A", "ProcessingTime", value))))
    assert draft.process["steps"]["A"]["minutes"] == {"Staff": minutes}


@pytest.mark.parametrize("tag", ["serviceTask", "receiveTask"])
def test_machines_and_waiting_are_not_paid(read, tag):
    draft = read(
        xml(flows("s>A", f'{CLERK}<{tag} id="A"/>'), bpsim(("A", "ProcessingTime", 90), ("A", "FixedCost", 2)))
    )
    assert draft.process["steps"] == {"A": {"cost_per_case": 2}}
    assert "A (90 minutes)" in said(draft.notes.to_do)


def test_a_performer_outranks_the_lane_and_a_process_has_a_cost(read):
    task = '<task id="A"><humanPerformer><resourceRef>r</resourceRef></humanPerformer></task>'
    given = bpsim(("r", "UnitCost", 2), ("A", "ProcessingTime", 6), ("main", "FixedCost", 40))
    assert read(xml(flows("s>A", CLERK + task), f'<resource id="r" name="Notary"/>{given}')).process == {
        "arrivals": {"Each case": None},
        "hourly_rates": {"Notary": 120},
        "steps": {"Each case": {"cost_per_case": 40, "next": {"A": 1}}, "A": {"minutes": {"Notary": 6}}},
    }


def test_an_heir_completes_a_scenario_but_a_what_if_does_not_replace_it(read):
    scenarios = f"""<BPSimData>
    <Scenario id="base"><ScenarioParameters baseTimeUnit="hour"/>{stated(("s", "InterTriggerTimer", 2))}</Scenario>
    <Scenario id="timed" inherits="base">{stated(("A", "ProcessingTime", 1))}</Scenario>
    <Scenario id="faster" inherits="timed">{stated(("A", "ProcessingTime", 0.5))}</Scenario></BPSimData>"""
    draft = read(xml(flows("s>A"), scenarios))
    assert (draft.process["arrivals"], draft.process["steps"]) == ({"A": 4}, {"A": {"minutes": {"Staff": 60}}})
    assert "Not used: faster" in said(draft.notes.to_do)


def test_a_packed_diagram_in_another_encoding_than_it_declares(tmp_path):
    file = tmp_path / "a.bpmn.gz"
    file.write_bytes(
        gzip.compress(('<?xml version="1.0" encoding="UTF-8"?>' + xml(flows("s>Réviser"))).encode("latin-1"))
    )
    for encoding in (None, "no such"):
        with pytest.raises(dgal.InputError, match="--encoding"):
            dgal.import_diagram(file, encoding=encoding)
    assert dgal.import_diagram(file, encoding="latin-1").steps == ["Réviser"]
