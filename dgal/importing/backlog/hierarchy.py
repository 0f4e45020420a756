"""Roll up epics, stories and subtasks, so that no work is counted both in a parent and in its children."""

from __future__ import annotations

from collections.abc import Collection

from ...core.errors import InputError
from . import vocabulary
from .issues import BacklogNotes, Issue, add_up

_DEEPEST = 50


class Hierarchy:
    """`counted_in` gives, for each issue that is not counted itself, the issues that count its work."""

    def __init__(self, issues: dict[str, Issue], epics: bool, existing: Collection[str], notes: BacklogNotes):
        self._issues, self._notes = issues, notes
        self.counted_in: dict[str, list[str]] = {}
        self._children: dict[str, list[Issue]] = {}
        for issue in list(issues.values()):
            if epics and issue.parent and issue.parent not in issues:
                if issue.parent in existing:
                    notes.to_do.add("An epic's size is that of its stories in this file, so export all", issue.parent)
                values = {"name": issue.parent_name} if issue.parent_name else {}
                issues[issue.parent] = Issue(issue.parent, issue.row, values, type="epic")
            if issue.parent in issues:
                self._children.setdefault(issue.parent, []).append(issue)
            elif issue.parent in existing and issue.parent:
                advice = "Export them with their children, or their work may count twice"
                notes.to_do.add(f"Some parents are in the scenario but not in the file. {advice}", issue.parent)
        for issue in issues.values():
            self._refuse_loop(issue)
        for issue in issues.values():
            self._inherit(issue)
        for root in [issue for issue in issues.values() if issue.parent not in issues]:
            self._gather(root) if epics else self._count(root)
        if epics and not self._children:
            notes.to_do.add("No row has a parent, so --epics changes nothing. Name one with --column parent=HEADER")
        elif not epics and any(issue.parent and issue.id not in self.counted_in for issue in issues.values()):
            notes.assumed.add("Stories are planned one by one. To plan whole epics instead, pass --epics")

    def _refuse_loop(self, issue: Issue) -> None:
        for _ in range(_DEEPEST):
            if issue.parent not in self._issues:
                return
            issue = self._issues[issue.parent]
        raise InputError(
            f"row {issue.row + 1}: {issue.id} is among its own parents. Mend that, or pass --column parent="
        )

    def _inherit(self, issue: Issue) -> None:
        """An issue that names no team or release has that of its nearest parent."""
        above = issue
        while above.parent in self._issues:
            above = self._issues[above.parent]
            issue.teams, issue.releases = issue.teams or above.teams, issue.releases or above.releases
        for part in issue.parts:
            part.teams, part.releases = part.teams or issue.teams, part.releases or issue.releases

    def _below(self, issue: Issue) -> list[Issue]:
        return [each for child in self._children.get(issue.id, ()) for each in (child, *self._below(child))]

    def _counts_whole(self, parent: Issue) -> bool:
        children = self._children[parent.id]
        sized = [any("size" in each.values or each.unscaled for each in (c, *self._below(c))) for c in children]
        types = {child.type for child in children}
        subtasks = (
            types <= vocabulary.SUBTASKS
            or parent.type in ("userstory", "productbacklogitem", "story")
            or (parent.type in vocabulary.STORIES and types <= {"task", *vocabulary.SUBTASKS})
        )
        if "size" not in parent.values and not parent.unscaled:
            return subtasks and not any(sized)
        return subtasks or not any(sized) or (not all(sized) and parent.type not in {*vocabulary.EPICS, "feature"})

    def _count(self, issue: Issue) -> list[Issue]:
        """The issues, this one or those below it, whose sizes count."""
        if issue.id not in self._children:
            return [issue]
        if self._counts_whole(issue):
            for each in self._below(issue):
                self.counted_in[each.id] = [issue.id]
            self._notes.assumed.add("These count whole, so their children are not counted again", issue.id)
            return [issue]
        counted = [each for child in self._children[issue.id] for each in self._count(child)]
        self.counted_in[issue.id] = [each.id for each in counted]
        self._notes.assumed.add("These parents are not counted, since their children are", issue.id)
        return counted

    def _gather(self, epic: Issue) -> None:
        below = self._below(epic)
        if epic.type not in vocabulary.EPICS and any(each.type in vocabulary.EPICS for each in below):  # an initiative
            for child in self._children[epic.id]:
                self._gather(child)
            self.counted_in[epic.id] = [each.id for each in below if each.id not in self.counted_in]
        elif below:
            notes, self._notes = self._notes, BacklogNotes()  # drop the notes about sub-tasks within the epic
            stories = self._count(epic)
            self._notes = notes
            self.counted_in.pop(epic.id, None)
            self.counted_in |= {each.id: [epic.id] for each in below}
            if stories[0] is not epic:
                add_up(epic, stories, notes, "These stories have no estimate, so their epics are too small")
                notes.took.add("Epics, each with the points of its unfinished stories", epic.id)
