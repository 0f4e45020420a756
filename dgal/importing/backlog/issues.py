"""`Issue`, one row of a backlog, and the adding up of stories into epics and of tasks into stories."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from ..notes import Notes
from .sizes import RANGE_ENDS, tidy


@dataclass
class Issue:
    id: str
    row: int = field(compare=False)
    values: dict[str, Any] = field(default_factory=dict)
    state: str = ""  # open, done or rejected; empty where the file does not say
    type: str = ""
    parent: str = ""
    parent_name: str = ""
    task: str = ""  # the part of the story that this row is about
    teams: list[str] = field(default_factory=list)
    releases: list[str] = field(default_factory=list)
    unscaled: bool = False  # it has an estimate, but not in points
    parts: list[Issue] = field(default_factory=list, compare=False)  # the unfinished ones that its size adds up


@dataclass
class BacklogNotes(Notes):
    rows: list[dict[str, Any]] = field(default_factory=list)

    def skip(self, row: int, key: str, reason: str) -> None:
        self.rows.append({"row": row + 1, "id": key, "reason": reason})


def add_up(epic: Issue, stories: list[Issue], notes: Notes, lacking: str) -> None:
    """`lacking` is the sentence for parts that have no estimate."""
    left = [story for story in stories if story.state != "done"]
    epic.parts = left
    sizes = [story.values["size"] for story in left if isinstance(story.values.get("size"), int | float)]
    epic.state = "done" if not left else "open" if any(story.state for story in stories) else ""
    epic.unscaled = any(story.unscaled for story in left)
    for key in ("size", *RANGE_ENDS):
        epic.values.pop(key, None)
    if sizes and not epic.unscaled:
        epic.values["size"] = tidy(sum(sizes))
        for end in (end for end in RANGE_ENDS if any(end in story.values for story in left)):
            ends = (story.values.get(end, story.values.get("size")) for story in left)
            epic.values[end] = tidy(sum(each for each in ends if isinstance(each, int | float)))
        for story in (story for story in left if "size" not in story.values):
            notes.to_do.add(lacking, story.id)


def join_tasks(story: Issue, tasks: list[Issue], notes: Notes) -> None:
    """A story that takes several rows. Its first row is either a task too, or the story's own."""
    for task in tasks:
        task.state, task.teams = task.state or story.state, task.teams or story.teams
        task.releases = task.releases or story.releases
        for key, value in task.values.items():
            if isinstance(value, list):
                story.values[key] = list(dict.fromkeys([*story.values.get(key, ()), *value]))
            elif key not in ("size", *RANGE_ENDS) and story.values.setdefault(key, value) != value:
                notes.to_do.add("A story's rows differ, and the first counts. Check", f"{key} of {story.id}")
    if not story.task and ("size" in story.values or story.unscaled):
        notes.assumed.add("These count whole, so their children are not counted again", story.id)
        return
    first = [replace(story, values=dict(story.values))] if story.task else []
    if parts := [each for each in first + tasks if each.state != "rejected"]:
        add_up(story, parts, notes, "These have a task with no estimate, so they are too small")
    notes.took.add("Stories of several rows, each with the points of its unfinished tasks", story.id)
