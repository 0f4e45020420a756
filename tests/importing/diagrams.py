"""Write small BPMN diagrams, and count the visits of what is imported from them."""

import json

import numpy

import dgal
from dgal.importing.bpmn import read_bpmn

KINDS = {"x": "exclusiveGateway", "p": "parallelGateway", "o": "inclusiveGateway", "s": "startEvent", "e": "endEvent"}


def read_text_as_diagram(folder, text, encoding="utf-8", **options):
    (folder / "a.bpmn").write_bytes(text.encode(encoding))
    return read_bpmn(folder / "a.bpmn", **options)


def flows(paths, drawn=""):
    """'s>A>x1 x1>e': a capital is a task, and a small letter gives the kind. Ids in `drawn` are written by hand."""
    pairs = [pair for path in paths.split() for pair in zip(path.split(">"), path.split(">")[1:], strict=False)]
    names = [name for name in dict.fromkeys(sum(pairs, ())) if f'id="{name}"' not in drawn]
    nodes = "".join(f'<{KINDS.get(name[0], "task")} id="{name}" name="{name}"/>' for name in names)
    return drawn + nodes + "".join(f'<sequenceFlow id="{a}-{b}" sourceRef="{a}" targetRef="{b}"/>' for a, b in pairs)


def xml(body, after=""):
    space = "http://www.omg.org/spec/BPMN/20100524/MODEL"
    return f'<definitions xmlns="{space}"><process id="main">{body}</process>{after}</definitions>'


def visits(draft):
    """With even shares and one case a day for the blanks, which must give a valid scenario."""
    process = json.loads(json.dumps(draft.process).replace("null", "1"))
    steps, names = process["steps"], list(process["steps"])
    balance = numpy.diag([float(step.get("joins", 1)) for step in steps.values()])
    for name, step in steps.items():
        if None in draft.process["steps"][name].get("next", {}).values():
            step["next"] = dict.fromkeys(step["next"], 1 / len(step["next"]))
        for target, share in (step.get("next") or dict.fromkeys(step.get("parallel", ()), 1)).items():
            if target != "end":
                balance[names.index(target), names.index(name)] -= share
    scenario = dgal.load("insurance-claims")
    scenario.input.update(process=process, features={"F": {"size": 1, "value_per_day": 1}})
    dgal.validate(scenario)
    counts = numpy.linalg.solve(balance, [process["arrivals"].get(name, 0) for name in names])
    return {name: round(count, 9) for name, count in zip(names, counts, strict=True) if "minutes" in steps[name]}


def said(remarks):
    return " ".join(remarks.sentences())


def boundary(on, attributes="", inside=""):
    return f'<boundaryEvent id="b" attachedToRef="{on}" {attributes}>{inside}</boundaryEvent>'
