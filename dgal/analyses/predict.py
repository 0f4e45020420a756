"""How sure is a plan? Monte Carlo over uncertain parameters, with the plan held."""

from __future__ import annotations

import bisect
import functools
import math
import random
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..blocks import Block, Chart, Figures, Table, Text
from ..engine.core.errors import DgalError, InputError
from ..engine.core.paths import Path, format_path, replaced_each, value_at
from ..engine.running.result import Result
from ..engine.running.simulate import complete
from ..engine.running.task import Evaluation, Task
from ..views.viewable import Analysis
from . import analysis as shared
from .analysis import Row
from .batch import Failure
from .distributions import parse
from .limits import enclosing_marker, moved_under_plan, outside
from .study import Options, Solver, nothing_to_analyse, published

_CHUNK = 100
_MOST_DRAWS = 50_000_000
_BINS = 40


class _Sample(NamedTuple):
    objective: float | None = None
    savings: float | None = None
    broken: tuple[str, ...] = ()
    broken_in_baseline: tuple[str, ...] = ()
    error: str | None = None


@published()
def predict(
    options: Options,
    scenario: Any,
    uncertain: Mapping[str, Any],
    *,
    samples: int = 1000,
    seed: int | None = 0,
    plan: Result | None = None,
) -> Analysis:
    """Draw each path in `uncertain` from its distribution, and run the plan and the baseline on each draw.

    The plan is the scenario's best, with what it gives kept, or else the Result passed as `plan`.
    """
    task, how, batch = options.open(scenario)
    if plan is not None and not isinstance(plan, Result):
        raise InputError("plan= takes the Result of optimize or simulate")
    seed = random.SystemRandom().randrange(2**31) if seed is None else seed
    paths, draws = _draw(task, uncertain, samples, seed)
    title = f"Prediction: {task.name}"
    nominal = how.reference(task) if plan is None else _repriced(task, how, plan)
    if nominal.solution is None or nominal.interrupted:
        return nothing_to_analyse(title, nominal)
    fixed = task.on(shared.held(task, nominal.solution, everything=True))
    as_is = nominal._reference.run.solution if nominal.baseline is not None else None

    own = [k for k, path in enumerate(paths) if enclosing_marker(task.data, path) is None]
    faults = _faults(fixed, [paths[k] for k in own], [[values[k] for k in own] for values in draws])
    chunks = [list(zip(draws[k : k + _CHUNK], faults[k : k + _CHUNK], strict=True)) for k in range(0, samples, _CHUNK)]
    outcomes = batch.run(functools.partial(_run_chunk, fixed, task.data, how, as_is, paths), chunks)
    drawn: list[_Sample] = []
    for position, outcome in outcomes.items():
        drawn += [_Sample(error=outcome.message)] * len(chunks[position]) if isinstance(outcome, Failure) else outcome
    about = {"plan": shared.plan_of(task, nominal.solution), "seed": seed, "uncertain": list(map(format_path, paths))}
    summary = _summary(drawn, "savings" if as_is is not None else "objective", task.sign < 0)
    status = "feasible" if summary["objective"] else "no_solution"
    planned = {"objective": nominal.objective, "savings": nominal.savings}
    return Analysis(title, _view, status=status, interrupted=batch.interrupted, planned=planned, **about, **summary)


def _repriced(task: Task, how: Solver, plan: Result) -> Result:
    """`plan` may have been made for other numbers than the task's."""
    if plan.solution is None:
        return plan
    try:
        if plan.model is None or plan.model.name != task.model.name:
            raise InputError("it was made with another model")
        if broken := outside(task.data, plan.solution):
            raise InputError("; ".join(broken))
        return how.simulate(task.on(shared.held(task, plan.solution, everything=True)).checked())
    except InputError as error:
        raise InputError(f"plan= does not fit this scenario. Pass a Result of it, or of a variant: {error}") from None


def _draw(task: Task, uncertain: Mapping[str, Any], samples: int, seed: int) -> tuple[list[Path], list[list[float]]]:
    """All draws are made here, so that they do not depend on who runs them."""
    import numpy as np

    if not isinstance(uncertain, Mapping) or not uncertain:
        raise InputError("uncertain must give a distribution for at least one path")
    if type(samples) is not int or samples < 2 or type(seed) is not int or seed < 0:
        raise InputError(f"samples must be a whole number from 2, and seed one from 0; not {samples!r} and {seed!r}")
    wanted = [(shared.numeric_paths(task, text), parse(text, given)) for text, given in uncertain.items()]
    counts = Counter(path for paths, _ in wanted for path in paths)
    if max(counts.values()) > 1:
        raise InputError("has two distributions; keep one", counts.most_common(1)[0][0])
    if samples * len(counts) > _MOST_DRAWS:
        raise InputError(f"that is more than {_MOST_DRAWS:,} draws. Take fewer samples or parameters")
    generator = np.random.default_rng(seed)
    columns = []
    for paths, distribution in wanted:
        for position, path in enumerate(paths):
            if not (position and distribution.together):
                values = distribution.quantiles(generator.random(samples))
            scaled = values * value_at(task.data, path) if distribution.relative else values
            columns.append((np.rint(scaled).astype(int) if shared.is_whole(task, path) else scaled).tolist())
    return list(counts), [list(row) for row in zip(*columns, strict=True)]


def _faults(task: Task, paths: list[Path], draws: list[list[float]]) -> list[str | None]:
    """For each draw, why the model refuses it. Checking every draw would cost more than running it."""

    def refused(values: list[float]) -> str | None:
        try:
            task.on(replaced_each(task.data, zip(paths, values, strict=True))).checked()
        except InputError as error:
            return f"{error.path} is out of range"
        return None

    columns = list(zip(*draws, strict=True))
    if not refused([min(column) for column in columns]) and not refused([max(column) for column in columns]):
        return [None] * len(draws)
    if any(shared.is_whole(task, path) for path in paths):  # lengths and counts are often limited jointly
        return [refused(values) for values in draws]
    faults: list[str | None] = [None] * len(draws)
    for path, column in zip(paths, columns, strict=True):
        today = value_at(task.data, path)
        for outward in (sorted((v for v in column if v < today), reverse=True), sorted(v for v in column if v > today)):
            if outward and shared.fault(task, path, outward[-1]):
                bad = set(outward[bisect.bisect(outward, False, key=functools.partial(_is_refused, task, path)) :])
                message = f"{format_path(path)} is out of range"
                faults = [message if value in bad else fault for value, fault in zip(column, faults, strict=True)]
    return faults


def _is_refused(task: Task, path: Path, value: float) -> bool:
    return shared.fault(task, path, value) is not None


def _run_chunk(task: Task, marked: Any, how: Solver, as_is: Any, paths: list[Path], chunk: list[Any]) -> list[_Sample]:
    def run(case: Task) -> Evaluation:
        best = complete(case, how.settings().deadline).best
        if best is None:
            raise InputError("what the plan leaves open has no feasible value")
        return best

    hold_as_is = as_is and shared.holder(task.on(task.ask(task.model.baseline)), as_is, everything=True)

    markers = dict.fromkeys(at for path in paths if (at := enclosing_marker(marked, path)) is not None)

    def moved(values: list[float]) -> tuple[Any, tuple[str, ...]]:
        """A rule's name leaves out the drawn bound, so that samples can be counted by it."""
        changes = list(zip(paths, values, strict=True))
        if not markers:
            return replaced_each(task.data, changes), ()
        data, limited = moved_under_plan(marked, task.data, changes)[0], replaced_each(marked, changes)
        return data, tuple(f"limits of {format_path(at)}" for at in markers if outside(limited, data, at))

    def sample(values: list[float]) -> _Sample:
        data, overstepped = moved(values)
        drawn = task.on(data)
        to_be = run(drawn)
        broken = _broken(to_be) + overstepped
        if as_is is None:
            return _Sample(to_be.objective, None, broken)
        base = run(task.on(hold_as_is(drawn.ask(task.model.baseline))))
        savings = task.sign * ((base.objective or 0.0) - (to_be.objective or 0.0))
        return _Sample(to_be.objective, savings, broken, _broken(base, "baseline: "))

    results = []
    for values, fault in chunk:
        try:
            results.append(_Sample(error=fault) if fault else sample(values))
        except DgalError as error:
            results.append(_Sample(error=str(error)))
    return results


def _broken(run: Evaluation, prefix: str = "") -> tuple[str, ...]:
    return tuple(dict.fromkeys(prefix + violation.name for violation in run.violations))


def _statistics(values: list[float]) -> Row | None:
    import numpy as np

    if not values:
        return None
    spread = float(np.std(values, ddof=1)) if len(values) > 1 else None
    error = None if spread is None else spread / math.sqrt(len(values))
    percentiles = {f"p{share}": float(np.percentile(values, share)) for share in (10, 50, 90)}
    return {"mean": float(np.mean(values)), "standard_error": error, "sd": spread, **percentiles}


def _summary(drawn: list[_Sample], measure: str, maximized: bool) -> Row:
    import numpy as np

    priced = [sample for sample in drawn if sample.error is None]
    savings = [sample.savings for sample in priced if sample.savings is not None]
    measured = [getattr(sample, measure) for sample in priced]
    gains = measured if savings or maximized else []
    counts, edges = np.histogram(measured, _BINS)
    broken = Counter(name for sample in priced for name in sample.broken + sample.broken_in_baseline)
    failed = Counter(sample.error for sample in drawn if sample.error is not None)
    return {
        "samples": len(drawn),
        "broken_samples": sum(bool(sample.broken) for sample in priced),
        "failed_samples": len(drawn) - len(priced),
        "objective": _statistics([sample.objective for sample in priced if sample.objective is not None]),
        "savings": _statistics(savings),
        "chance_of_loss": sum(gain < -1e-6 for gain in gains) / len(gains) if gains else None,
        "rows": [{"constraint": name, "samples": n, "chance": n / len(priced)} for name, n in broken.most_common()],
        "failures": [{"error": message, "samples": count} for message, count in failed.most_common()],
        "histogram": {"of": measure, "edges": edges.tolist(), "counts": counts.tolist()},
    }


def _view(analysis: Analysis) -> list[Block]:
    total, failed, histogram = analysis["samples"], analysis["failed_samples"], analysis["histogram"]
    blocks: list[Block] = []
    if failed:
        remedy = "The figures cover only the rest. Keep the distributions within what the input allows"
        blocks.append(Text(f"{failed:,} of {total:,} samples could not be priced. {remedy}.", "bad"))
        blocks.append(Table("Why", ["Cause", "Samples"], [list(each.values()) for each in analysis["failures"]]))
    if not analysis["objective"]:
        return blocks
    losing = "Chance of losing money" if analysis["savings"] else "Chance of an objective below 0"
    chances = {losing: analysis["chance_of_loss"]}
    chances["Chance that the plan breaks a rule"] = analysis["broken_samples"] / (total - failed)
    keys = ("mean", "standard_error", "p10", "p50", "p90")
    spread = [
        [name.capitalize(), analysis["planned"][name], *(analysis[name][key] for key in keys)]
        for name in ("savings", "objective")
        if analysis[name]
    ]
    shown = analysis[histogram["of"]]
    marks = {key.upper(): shown[key] for key in keys[2:]}
    label = histogram["of"].capitalize()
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
    if analysis["rows"]:
        broken = [[row["constraint"], f"{row['chance']:.1%}", row["samples"]] for row in analysis["rows"]]
        blocks.append(Table("Rules that break", ["Rule", "Chance", "Samples"], broken))
        blocks.append(Text("A sample that breaks a rule is priced as if the plan were still carried out.", "note"))
    held = shared.worded_changes(analysis["plan"])
    return [*blocks, *([Table("The plan held", ["Decisions"], [[held]])] if held else [])]
