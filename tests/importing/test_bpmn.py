import functools
import random

import pytest

import dgal
from tests.importing.diagrams import boundary, flows, read_text_as_diagram, said, visits, xml


@pytest.fixture
def read(tmp_path):
    return functools.partial(read_text_as_diagram, tmp_path)


def test_gateways_fold_away_and_blanks_stay_blank(read):
    draft = read(xml(flows("s>x0>A>p1>B>p2>D>x1>e p1>C>p2 x1>x0")))
    blank = {"minutes": {"Staff": None}}
    assert draft.process == {
        "arrivals": {"A": None},
        "hourly_rates": {"Staff": None},
        "steps": {
            "A": blank | {"parallel": ["B", "C"]},
            "B": blank | {"next": {"D": 1}},
            "C": blank | {"next": {"D": 1}},
            "D": blank | {"joins": 2, "next": {"end": None, "A": None}},
        },
    }


ERROR, LINK = "<errorEventDefinition/>", '<linkEventDefinition name="L"/>'
FAILS = flows("s1>A>x>e1 x>e2", f'<endEvent id="e2">{ERROR}</endEvent>')
THRICE = "<multiInstanceLoopCharacteristics><loopCardinality>3</loopCardinality></multiInstanceLoopCharacteristics>"
LINKS = "".join(f'<intermediate{way}Event id="{way}">{LINK}</intermediate{way}Event>' for way in ("Throw", "Catch"))


@pytest.mark.parametrize(
    ("paths", "drawn", "expected"),
    [
        ("s>A>B>D A>C>D", "", {"A": 1, "B": 1, "C": 1, "D": 2}),
        ("s>p1>A>p2>B p1>p2", "", {"A": 1, "B": 1}),
        ("s>o1>A>o2>C o1>B>o2", "", {"A": 0.5, "B": 0.5, "C": 1}),
        ("s>x>A>p>C x>B>p", "", {"A": 0.5, "B": 0.5, "C": 1}),
        ("A>B", "", {"A": 1, "B": 1}),
        ("s>A>Throw Catch>B", LINKS, {"A": 1, "B": 1}),
        ("s>S>C", f'<subProcess id="S">{flows("s1>p>A>e1 p>B>e2")}</subProcess>', {"A": 1, "B": 1, "C": 1}),
        (
            "s>S>B b>C",
            f'<subProcess id="S">{FAILS}</subProcess>{boundary("S", "", ERROR)}',
            {"A": 1, "B": 0.5, "C": 0.5},
        ),
        ("s>A>B b>C", boundary("A"), {"A": 1, "B": 0.5, "C": 0.5}),
        ("s>A>B b>C", boundary("A", 'cancelActivity="false"'), {"A": 1, "B": 1, "C": 0.5}),
        ("s>A>B", f'<task id="A">{THRICE}</task>', {"A": 3, "B": 1}),
        ("s>A>B", '<task id="A"><standardLoopCharacteristics/></task>', {"A": 2, "B": 1}),
        ("s>A>B", '<task id="A" name="end"/>', {"end (2)": 1, "B": 1}),
    ],
)
def test_visits(read, paths, drawn, expected):
    assert visits(read(xml(flows(paths, drawn)))) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_nested_blocks_keep_their_visits(read, seed):
    rng, paths, expected, shares = random.Random(seed), [], {}, {}

    def block(at, count):
        kind = rng.choice("Txpol") if len(at) < 4 else "T"
        if kind == "T":
            expected[f"T{at}"] = count
            return f"T{at}", f"T{at}"
        first, last = (f"{kind.replace('l', 'x')}{at}{end}" for end in "ab")
        for side in "01":
            share = {"x": 0.5, "o": 0.25, "p": 1, "l": 2 - int(side)}[kind]
            entry, out = block(at + side, count * share)
            back = kind == "l" and side == "1"
            paths.extend([f"{last}>{entry}", f"{out}>{first}"] if back else [f"{first}>{entry}", f"{out}>{last}"])
            shares[paths[-2].replace(">", "-")] = 0.5 if back else min(share, 1)
        paths.append(f"{last}>x{at}c")
        return first, f"x{at}c"

    paths.append(f"s>{block('0', 1)[0]}")
    given = "".join(f'<sequenceFlow elementId="{key}" executionProbability="{p}"/>' for key, p in shares.items())
    info = f"<processSimulationInfo><sequenceFlows>{given}</sequenceFlows></processSimulationInfo>"
    draft = read(xml(flows(" ".join(paths)), info))
    assert visits(draft) == pytest.approx(expected)
    assert not said(draft.notes.to_do)


def test_calls_pools_and_loose_pieces(read):
    calls = "".join(f'<callActivity id="{key}" calledElement="called"/>' for key in "KL")
    others = f'<process id="called">{flows("s1>A")}</process><process id="other">{flows("s2>B")}</process>'
    draft = read(xml(flows("s>K>L Y>Z", calls), others))
    assert visits(draft) == {"A": 1, "A (2)": 1, "B": 1}
    assert "main, other" in said(draft.notes.to_do) and "Y, Z" in said(draft.notes.to_do)


def test_a_branch_that_escapes_its_join_is_named(read):
    assert "visits of: C" in said(read(xml(flows("s>p1>A>p2>C p1>B>x>p2 x>e"))).notes.to_do)


def test_lanes_as_listed_or_as_drawn(read):
    lanes = '<laneSet><lane name="Clerk"><flowNodeRef>A</flowNodeRef></lane><lane id="l" name="Chief"/></laneSet>'
    shape = '<BPMNShape bpmnElement="{}"><Bounds x="0" y="0" width="{size}" height="{size}"/></BPMNShape>'
    steps = read(xml(flows("s>A>B", lanes), shape.format("l", size=90) + shape.format("B", size=9))).process["steps"]
    assert [step["minutes"] for step in steps.values()] == [{"Clerk": None}, {"Chief": None}]


@pytest.mark.parametrize(
    ("kind", "minutes"),
    [("FIXED", 4), ("GAMMA", 4), ("EXPONENTIAL", 2), ("UNIFORM", 7), ("TRIANGULAR", 6), ("?", None)],
)
def test_bimp(read, kind, minutes):
    info = f"""<processSimulationInfo currency="EUR"><arrivalRateDistribution type="EXPONENTIAL" arg1="1800"/>
    <timetables><timetable default="true">
    <rule fromTime="09:00:00" toTime="15:00:00" fromWeekDay="MONDAY" toWeekDay="FRIDAY"/></timetable></timetables>
    <resources><resource id="r" name="Clerk" costPerHour="30"/></resources><elements><element elementId="A"
    fixedCost="5"><durationDistribution type="{kind}" mean="240" arg1="120" arg2="720"/><resourceId>r</resourceId>
    </element></elements></processSimulationInfo>"""
    text, step = xml(flows("s>A"), info), {"minutes": {"Clerk": minutes}, "cost_per_case": 5}
    assert read(text).process == {"arrivals": {"A": 12}, "hourly_rates": {"Clerk": 30}, "steps": {"A": step}}
    assert read(text, hours_per_day=10).process["arrivals"] == {"A": 20}


@pytest.mark.parametrize(("other", "rate"), [('costPerHour="9"', 0), ("", None)])
def test_a_missing_bimp_rate_is_free_only_beside_given_ones(read, other, rate):
    resources = f'<resources><resource id="Clerk"/><resource id="Chief" {other}/></resources>'
    elements = '<elements><element elementId="A"><resourceId>Clerk</resourceId></element></elements>'
    draft = read(xml(flows("s>A"), f"<processSimulationInfo>{resources}{elements}</processSimulationInfo>"))
    assert draft.process["hourly_rates"] == {"Clerk": rate}
    assert ("rate of: Clerk" in said(draft.notes.to_do)) == (rate == 0)


@pytest.mark.parametrize(("default", "expected"), [('default="A-C"', 0.5), ("", 1)])
def test_a_default_flow_beside_a_condition_is_a_choice(read, default, expected):
    when = '<sequenceFlow sourceRef="A" targetRef="B"><conditionExpression>late</conditionExpression></sequenceFlow>'
    draft = read(xml(flows("s>A>C B>e", f'<task id="A" {default}/>{when}')))
    assert visits(draft) == {"A": 1, "B": 0.5, "C": expected}


def test_bpsim(read):
    given = [
        ("s", "InterTriggerTimer", '<DurationParameter value="PT24M"/>'),
        ("A", "ProcessingTime", '<UniformDistribution min="1" max="2" timeUnit="hour"/>'),
        ("A", "Selection", """<ExpressionParameter value="bpsim:getResource('r', 2)"/>"""),
        ("r", "UnitCost", '<FloatingParameter value="0.5"/>'),
        ("x-A", "Probability", '<FloatingParameter value="0.25"/>'),
    ]
    each = '<ElementParameters elementRef="{0}"><Group><{1}>{2}</{1}></Group></ElementParameters>'
    data = f"<BPSimData><Scenario>{''.join(each.format(*row) for row in given)}</Scenario></BPSimData>"
    assert read(xml(flows("s>A>x>e x>A"), f'<resource id="r" name="Clerk"/>{data}')).process == {
        "arrivals": {"A": 20},
        "hourly_rates": {"Clerk": 30},
        "steps": {"A": {"minutes": {"Clerk": 180}, "next": {"end": 0.75, "A": 0.25}}},
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis", "windows-1251"])
def test_declared_encodings(read, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + xml(flows("s>Счет"))
    assert list(read(text, encoding).process["steps"]) == ["Счет"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE d [<!ENTITY a "b">]>' + xml(flows("s>A")), "entities"),
        ('<!DOCTYPE d SYSTEM "other.dtd">' + xml(flows("s>A")), "outside references"),
        ("<definitions>", "line 1"),
        ("<html/>", "not BPMN"),
        (xml(""), "no process"),
        (xml("<a>" * 200 + "</a>" * 200), "nested"),
    ],
    ids=range(6),
)
def test_refusals(read, text, message):
    with pytest.raises(dgal.InputError, match=message):
        read(text)


def test_blanks_are_listed_in_the_order_of_the_steps(tmp_path):
    (file := tmp_path / "long.bpmn").write_text(xml(flows("s>K>B>H>A>F>C>J>D>G")))
    blanks = [problem.split(".")[2] for problem in dgal.import_diagram(file).problems if "minutes" in problem]
    assert blanks == list("KBHAFCJDG")
