"""Resolve each issue's parent, from a parent column or from outline numbers such as 1.2."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..notes import Notes
from . import vocabulary
from .issues import Issue
from .vocabulary import plain


def find_parents(issues: dict[str, Issue], headers: list[str], meant: Callable[[str], str], notes: Notes) -> None:
    named = [issues[key] for issue in issues.values() if (key := meant(issue.parent)) in issues]
    # Epics may be numbered apart from stories: epic 1 is not story 1, which is in an epic itself.
    grouping = headers and all(re.search("epic|feature", plain(header)) for header in headers)
    renamed = any(_named_otherwise(issue, issues.get(meant(issue.parent))) for issue in issues.values())
    apart = grouping and (renamed or any(map(_is_story, named)))
    for issue in issues.values():
        parent = meant(issue.parent)
        if apart or _named_otherwise(issue, issues.get(parent)):
            parent = f"{re.split('[ .]', headers[0])[0]} {issue.parent}" if issue.parent in issues else issue.parent
        elif not headers and re.fullmatch(r"\d+(\.\d+)+", issue.id) and issue.id.rpartition(".")[0] in issues:
            parent = issue.id.rpartition(".")[0]
            notes.assumed.add("Ids are an outline, in which 1.2 is a part of 1")
        rejected = parent in issues and issues[parent].state == "rejected"
        issue.parent = "" if rejected or parent == issue.id else parent


def _is_story(issue: Issue) -> bool:
    return issue.type not in vocabulary.EPICS and (bool(issue.parent) or issue.type in vocabulary.STORIES)


def _named_otherwise(child: Issue, parent: Issue | None) -> bool:
    """Whether the row that has the parent's number has another title than the child gives for its parent."""
    name = parent.values.get("name") if parent else None
    return bool(child.parent.isdigit() and child.parent_name and name and plain(name) != plain(child.parent_name))
