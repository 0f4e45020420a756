"""Put a file's issues into a scenario's input, keeping what the user has entered there."""

from __future__ import annotations

import copy
from typing import Any

from ...core.paths import found, replaced
from ...files.tabular.reading import filled
from .agreed import agree
from .columns import Fields
from .hierarchy import Hierarchy
from .issues import BacklogNotes, Issue
from .rows import Rows
from .sizes import RANGE_ENDS
from .teams import assign_teams, lacks_team, share_out


class Merge:
    def __init__(self, data: Any, fields: Fields, rows: Rows, epics: bool, notes: BacklogNotes):
        self._fields, self._notes, self._rows = fields, notes, rows
        self._root = root_of(fields)
        self.existing = found(data, self._root) or {}
        self.data = copy.deepcopy(replaced(data, self._root, self.existing))
        self._entries = found(self.data, self._root)
        self.links = 0
        self.removed_links: list[str] = []
        self.rejected = [key for key, issue in rows.issues.items() if issue.state == "rejected"]
        self._issues = {key: issue for key, issue in rows.issues.items() if issue.state != "rejected"}
        self._counted_in = Hierarchy(self._issues, epics, self.existing, notes).counted_in
        self.taken = self._chosen()
        for key in self.rejected:
            self._reject(key)
        for issue in self.taken.values():
            self._store(issue)
        if rows.names_teams:
            assign_teams(self.data, self._entries, self.taken, notes)
        for key in self.taken if fields.tracks_work else ():
            share_out(key, self._entries[key], notes)
            if lacks_team(self.data, self._entries[key]):
                notes.to_do.add("Fill in the teams that are blank", key)
        if rows.names_releases:
            agree(self.data, self._entries, self.taken, rows.names_sprints, notes)
        for key, back in fields.reverse.items():
            self._link(key, back)

    def _path(self, key: str, name: str) -> Any:
        return filled(self._fields.columns[key].at, [name])[1:]

    def _set(self, key: str, name: str, value: Any) -> None:
        *path, last = self._path(key, name)
        holder = self.data
        for part in path:
            holder = holder.setdefault(part, {})
        holder[last] = value

    def _unset(self, key: str, name: str) -> bool:
        path = self._path(key, name) if key in self._fields.columns else ("",)
        holder = found(self.data, path[:-1]) or {}
        if present := path[-1] in holder:
            del holder[path[-1]]
        return present

    def _lacking(self, issue: Issue) -> list[str]:
        required = (key for key, column in self._fields.columns.items() if column.required and key != "id")
        return [key for key in required if key not in issue.values and issue.state != "done"]

    def _chosen(self) -> dict[str, Issue]:
        """A few rows with no estimate are left out. Where most have none, they are taken with blanks."""
        taken = {key: issue for key, issue in self._issues.items() if key not in self._counted_in}
        lacking = [issue for issue in taken.values() if self._lacking(issue)]
        most = self._fields.tracks_work and 2 * len(lacking) > sum(each.state != "done" for each in taken.values())
        for issue in lacking:
            reason = f"has no estimate of {self._fields.columns[self._lacking(issue)[0]].title.lower()}, so it"
            held = self.existing.get(issue.id)
            if held is not None and (not self._fields.tracks_work or held.get("size", held.get("work")) is not None):
                self._notes.skip(issue.row, issue.id, f"{reason} keeps the one it has")
            elif most or issue.unscaled or held is not None:
                issue.values["size"] = None
                self._notes.to_do.add("Fill in the sizes that are blank", issue.id)
            else:
                self._notes.skip(issue.row, issue.id, f"{reason} is left out")
                del taken[issue.id]
        for key, counted_in in self._counted_in.items():
            issue = self._issues[key]
            if key in self.existing or {"value_per_day", "time_saved"} & set(issue.values):
                issue.values["size"] = 0
                issue.values |= {end: 0 for end in RANGE_ENDS if end in issue.values | self.existing.get(key, {})}
                if issue.state != "done" and all(self._issues[each].state == "done" for each in counted_in):
                    issue.state = "done"
                issue.parts = [self._issues[each] for each in counted_in if self._issues[each].state != "done"]
                issue.teams = issue.teams or [team for part in issue.parts for team in part.teams]
                taken[key] = issue
                sentence = "These keep their benefits, with size 0, and require the features that count their work"
                self._notes.assumed.add(sentence, key)
        return taken

    def _reject(self, key: str) -> None:
        if key in self.existing and "plan" in self._fields.columns and not self.existing[key].get("done"):
            self._set("plan", key, None)
            self._notes.assumed.add("Rejected since they were imported, so pinned to never", key)
        elif key in self.existing:
            self._notes.to_do.add("Rejected in the file but kept in the scenario. Remove them or mend the file", key)
        else:
            self._notes.took.add("Left out as rejected or archived", key)

    def _store(self, issue: Issue) -> None:
        entry = self._entries.setdefault(issue.id, {})
        for key in self._fields.stored:
            if key in issue.values and key not in self._fields.reverse:
                self._set(key, issue.id, issue.values[key])
        if issue.state == "done":
            self._set("done", issue.id, True)
            self._notes.took.add("Finished, so marked as done", issue.id)
            if entry.get("size", 0) is None:
                del entry["size"]
            if self._unset("plan", issue.id):
                self._notes.took.add("Dropped the pins of what is now done", issue.id)
        elif issue.state == "open" and entry.get("done"):
            self._unset("done", issue.id)
            self._notes.assumed.add("Done in the scenario but open in the file, so planned again", issue.id)
        if "time_saved" in issue.values and self._fields.tracks_work:
            self._effect(issue, entry)

    def _effect(self, issue: Issue, entry: dict[str, Any]) -> None:
        steps, said = found(self.data, ("process", "steps")) or {}, issue.values.get("step", "")
        named = [
            key for key, step in steps.items() if said.casefold() in (key.casefold(), str(step.get("name")).casefold())
        ]
        step = said if said in steps else named[0] if len(named) == 1 else None
        if step is None:
            sentence = "A time saved is not taken, since its step is not in the process. Mend that and import again"
            self._notes.to_do.add(sentence, f"{issue.id} ({said or 'no step'})")
            return
        effects = entry.setdefault("effects", [])
        same = next((each for each in effects if each.get("step") == step and "time_saved" in each), None)
        if same is None:
            effects.append(same := {"step": step})
        same["time_saved"] = issue.values["time_saved"]
        self._notes.took.add("Time saved at a step", issue.id)

    def _link(self, key: str, back: str) -> None:
        """The file decides the links among its own rows. Links to entries that it does not mention stay."""
        verb = self._fields.columns[key].title.lower()
        stated = {(other, each.id): each for each in self._issues.values() for other in each.values.get(back, ())}
        stated |= {(each.id, other): each for each in self._issues.values() for other in each.values.get(key, ())}
        decides = any(key in each.values or back in each.values for each in self._issues.values())
        before = {name: found(self.data, self._path(key, name)) or [] for name in self._entries}

        def outdated(name: str, other: str) -> bool:
            in_file = name in self.taken and (other in self.taken or other in self.rejected)
            return (decides and in_file) or name in self._counted_in.get(other, ())

        links = {name: [other for other in before[name] if not outdated(name, other)] for name in before}
        lifted = []
        for (name, other), source in stated.items():
            ends = [[e for e in self._counted_in.get(end, [end]) if e in self._entries] for end in (name, other)]
            if absent := next(
                (e for e, at in zip((name, other), ends, strict=True) if not at or e in self.rejected), None
            ):
                known = absent in self._rows.issues or absent in self._rows.unreadable
                why = "was left out" if known else "is not in the file or the scenario"
                self._notes.skip(source.row, source.id, f"the link {name} {verb} {other} is dropped: {absent} {why}")
            elif ends == [[name], [other]]:
                self.links += 1
                links[name] += [] if other in links[name] else [other]
            elif not any(end in self._issues and self._issues[end].state == "done" for end in (name, other)):
                lifted += [(a, b) for a in ends[0] for b in ends[1] if a != b]
        if key == "requires":
            lifted += [(a, b) for a in self.taken for b in self._counted_in.get(a, ()) if b in self._entries]
        for name, other in dict.fromkeys(lifted):
            if _reaches(links, other, name):
                sentence = "Links between parents are dropped where they would form a cycle. Check the order of"
                self._notes.to_do.add(sentence, f"{name} {verb} {other}")
            elif other not in links[name]:
                self.links += 1
                links[name].append(other)
        for name, listed in links.items():
            self.removed_links += [f"{name} {verb} {other}" for other in before[name] if other not in listed]
            if listed != before[name]:
                self._set(key, name, listed)


def root_of(fields: Fields) -> Any:
    return filled(fields.columns["id"].at, ["*"])[1:-1]


def _reaches(links: dict[str, list[str]], start: str, goal: str) -> bool:
    seen, waiting = {start}, [start]
    while waiting:
        fresh = set(links.get(waiting.pop(), ())) - seen
        seen |= fresh
        waiting += fresh
    return goal in seen
