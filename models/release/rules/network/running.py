"""Run the services of a network for one period, from the leaves up."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import dgal

from ....shared.schema import Json
from ...flows.ranges import Ranges
from ...tree import Tree
from .calling import ON, call, switched_off


class Run(NamedTuple):
    state: Json  # on, input_thru, output_thru and cost_per_day
    answer: Json  # of the service's type


class Services:
    """With `steady` rates and demand, a service whose part of the tree is unchanged is not called again."""

    def __init__(self, network: Json, tree: Tree, steady: bool) -> None:
        self._network, self._tree = network, tree
        self._steady = steady and "throughput" not in network
        self._known: dict[object, Run] = {}

    def run(self, index: int, setting: Json, on: dict[str, Any], ranges: Ranges) -> dict[str, Run]:
        tree, runs = self._tree, dict[str, Run]()
        for name in tree.bottom_up:
            if name not in on:
                if name not in self._known:
                    sides = {"input_thru": tree.inputs[name], "output_thru": tree.outputs[name]}
                    self._known[name] = Run(switched_off(sides), {})
                runs[name] = self._known[name]
            elif self._steady and on[name] is ON:
                key = name, *ranges[name].values(), *(id(runs[child]) for child in tree.children[name])
                if key not in self._known:
                    self._known[key] = self._call(index, setting, name, ON, ranges, runs)
                runs[name] = self._known[key]
            else:
                # Kept, so that its id is not used again.
                runs[name] = self._known[name, index] = self._call(index, setting, name, on[name], ranges, runs)
        return runs

    def _call(self, index: int, setting: Json, name: str, on: Any, ranges: Ranges, runs: dict[str, Run]) -> Run:
        tree, service = self._tree, self._network["services"][name]
        flow, rules = self._throughputs(index, name, on, ranges[name])
        state = {
            "on": on,
            "input_thru": {item: flow[item] for item in tree.inputs[name]},
            "output_thru": {item: flow[item] for item in tree.outputs[name]},
        }
        given = {**setting, **service, **state}
        if tree.children[name]:
            given["children"] = {child: runs[child].state for child in tree.children[name]}
        answer = call(dgal.registry.get(service["type"]), given)
        state["cost_per_day"] = answer["cost_per_day"]
        answer["constraints"] |= rules
        return Run(state, answer)

    def _throughputs(self, index: int, name: str, on: Any, ranges: dict[str, tuple[float, float]]) -> Json:
        """A service's daily quantity of each item, and the rules that keep it at 0 while the service is off."""
        decided = self._network["throughput"][index].get(name, {}) if "throughput" in self._network else {}
        flow, rules = {}, {}
        for item, (least, most) in ranges.items():
            if item in decided:
                quantity = flow[item] = decided[item]
                capped = quantity <= most * on if most < math.inf else dgal.implies(on <= 0, quantity <= 0)
                rules[f"{item} flows only as the process allows"] = dgal.all(
                    capped, not least or quantity >= least * on
                )
            elif least == most:
                flow[item] = least * on
            else:
                path = "throughput", index, name, item
                raise dgal.Undecided("the process leaves this quantity open; let dgal.simulate work it out", path)
        return flow, rules
