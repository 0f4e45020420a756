"""`predict`: Monte Carlo simulation of a fixed plan under uncertain parameters."""

from __future__ import annotations

import functools
import random
from collections.abc import Mapping
from typing import Any

from ..blocks import Block, Chart, Figures, Table, Text
from ..core.errors import InputError
from ..core.paths import format_path
from ..engine import Result, Task
from ..views.formatting import rounded
from ..views.risk import in_words
from ..views.viewable import Analysis
from . import analysis as shared
from .limits import outside
from .names import Names
from .risk.optimize import optimize_as_stated
from .sampling.draws import draw
from .sampling.pricing import price
from .sampling.summary import summarize
from .study import Options, Solver, nothing_to_analyse, published, stated_confidence


@published(at_confidence=True)
def predict(
    options: Options,
    scenario: Any,
    uncertain: Mapping[str, Any] | None = None,
    *,
    samples: int = 1000,
    seed: int | None = 0,
    plan: Result | None = None,
) -> Analysis:
    """Estimate how a fixed plan will turn out, by Monte Carlo simulation of the plan and the baseline.

    Args:
        scenario: A scenario, or anything that `load` takes. A model followed by its input also serves.
        uncertain: A distribution for each path. By default the scenario's own ranges.
        samples: How many samples to draw.
        seed: The seed from which they are drawn. None picks one.
        plan: The `Result` whose plan to hold. By default the scenario is optimized first.
        input, minimize, maximize, gap, solver, time_limit, budget, workers, executor, progress: As for `sweep`.

    Returns:
        An `Analysis` with the mean and percentiles of the `objective` and the `savings`, and their `planned` values.

    >>> volume = {"network.demand.application": {"distribution": "uniform", "min": 80, "max": 120}}
    >>> predicted = dgal.predict("patent-office", volume, samples=100)
    >>> round(predicted.savings["mean"], -6)
    3000000.0
    """
    task, solver, batch = options.open(scenario)
    if plan is not None and not isinstance(plan, Result):
        raise InputError("plan= takes the Result of optimize or simulate")
    seed = random.SystemRandom().randrange(2**31) if seed is None else seed
    draws = draw(task, uncertain, samples, seed)
    title = f"Prediction: {task.name}"
    if plan is None:
        share = 1 / 2 if stated_confidence(task) else 1 / 15
        nominal = optimize_as_stated(task, solver.settings(share * solver.total))
    else:
        nominal = _repriced(task, solver, plan)
    if nominal.solution is None or nominal.interrupted:
        return nothing_to_analyse(title, nominal)
    as_is = nominal._reference.run.solution if nominal.baseline is not None else None
    priced = price(task, solver, batch, nominal.solution, as_is, draws, until=solver.began + solver.total)
    summary = summarize(task, nominal.solution, priced)
    cut_short = summary["samples"] < samples and not batch.interrupted
    warning = f"The budget ran out after {summary['samples']:,} of {samples:,} samples. Give a larger one for the rest."
    drawn = list(map(format_path, draws.paths))
    about = {"plan": shared.plan_of(task, nominal.solution), "seed": seed, "uncertain": drawn}
    status = "feasible" if summary["objective"] else "no_solution"
    planned = {"objective": nominal.objective, "savings": nominal.savings}
    return Analysis(
        title,
        functools.partial(_view, Names(task.model, task.data), task.model.traits.get("plan", ("decision", "value"))),
        status=status,
        interrupted=batch.interrupted,
        planned=planned,
        warnings=[warning] if cut_short else [],
        **about,
        **summary,
    )


def _repriced(task: Task, solver: Solver, plan: Result) -> Result:
    """`plan` may have been made for other numbers than the task's."""
    if plan.solution is None:
        return plan
    try:
        if plan.model is None or plan.model.name != task.model.name:
            raise InputError("it was made with another model")
        if broken := outside(task.data, plan.solution):
            raise InputError("; ".join(broken))
        return solver.simulate(task.on(shared.held(task, plan.solution, everything=True)).checked())
    except InputError as error:
        raise InputError(f"plan= does not fit this scenario. Pass a Result of it, or of a variant: {error}") from None


def _conclusion(analysis: Analysis, entry: str) -> Text:
    measure = analysis["histogram"]["of"]
    spread, planned = analysis[measure], analysis["planned"][measure]
    mean, low, high = (rounded(spread[key]) for key in ("mean", "p10", "p90"))
    sentence = f"Expect {'savings' if measure == 'savings' else 'a result'} of about {mean}"
    sentence += "" if rounded(planned) == mean else f", not the {rounded(planned)} planned"
    sentence += "" if low == high else f"; 8 times in 10, between {low} and {high}"
    on_time = (
        "" if analysis["on_time"] is None else f"; on average {analysis['on_time']:.0%} of the {entry}s arrive on time"
    )
    return Text(f"{sentence}{on_time}.")


def _arrivals(names: Names, analysis: Analysis, entry: str, slot: str) -> Table:
    rows = [
        [
            names.entry(row["path"]),
            row["planned"],
            f"{row['chance']:.1%}",
            *(row[key] or "never" for key in ("p50", "p90")),
        ]
        for row in analysis["arrivals"]
    ]
    columns = [entry.capitalize(), f"Planned {slot}", "Chance of that", f"P50 {slot}", f"P90 {slot}"]
    return Table(f"When each {entry} arrives", columns, rows)


def _view(names: Names, words: tuple[str, str], analysis: Analysis) -> list[Block]:
    total, failed, histogram = analysis["samples"], analysis["failed_samples"], analysis["histogram"]
    blocks: list[Block] = []
    if failed:
        remedy = "The figures cover only the rest. Keep the distributions within what the input allows"
        blocks.append(Text(f"{failed:,} of {total:,} samples could not be priced. {remedy}.", "bad"))
        blocks.append(Table("Why", ["Cause", "Samples"], [list(each.values()) for each in analysis["failures"]]))
    if not analysis["objective"]:
        return blocks
    blocks.append(_conclusion(analysis, words[0]))
    losing = "Chance of losing money" if analysis["savings"] else "Chance of a result below 0"
    chances = {losing: analysis["chance_of_loss"]}
    chances["Chance that the plan breaks a rule"] = analysis["broken_samples"] / (total - failed)
    chances["Chance that all is on time"] = analysis["all_on_time"]
    keys = ("mean", "standard_error", "p10", "p50", "p90")
    spread = [
        [in_words(name).capitalize(), analysis["planned"][name], *(analysis[name][key] for key in keys)]
        for name in ("savings", "objective")
        if analysis[name]
    ]
    shown = analysis[histogram["of"]]
    marks = {key.upper(): shown[key] for key in keys[2:]}
    label = in_words(histogram["of"]).capitalize()
    blocks += [
        Figures(
            {"Samples": total, **{name: f"{chance:.1%}" for name, chance in chances.items() if chance is not None}}
        ),
        Table("With the plan held", ["", "As planned", "Mean", "Its standard error", "P10", "P50", "P90"], spread),
        Chart(
            f"{label} over the samples",
            "histogram",
            histogram["edges"],
            {"Samples": histogram["counts"]},
            label,
            "Samples",
            marks,
        ),
    ]
    blocks += [_arrivals(names, analysis, *words)] if analysis["arrivals"] else []
    if analysis["arrivals"] and (by_slot := analysis.get(f"on_time_by_{words[1]}")):
        rows = [[number, f"{chance:.1%}"] for number, chance in enumerate(by_slot, start=1)]
        blocks.append(Table(f"Each {words[1]}", [words[1].capitalize(), "Chance that it finishes on time"], rows))
    if analysis["rows"]:
        broken = [[row["constraint"], f"{row['chance']:.1%}", row["samples"]] for row in analysis["rows"]]
        blocks.append(Table("Rules that break", ["Rule", "Chance", "Samples"], broken))
        priced = "with the delays that follow" if analysis["arrivals"] else "as if the plan were still carried out"
        blocks.append(Text(f"A sample that breaks a rule is priced {priced}.", "note"))
    held = names.changes(analysis["plan"])
    return [*blocks, *([Table("The plan held", ["Decisions"], [[held]])] if held and not analysis["arrivals"] else [])]
