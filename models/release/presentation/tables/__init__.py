"""The input of `release_schedule` as flat tables, for workbooks, imports and the GUI."""

from __future__ import annotations

from dataclasses import replace

from .features import FEATURES, RELEASES, RESOURCES
from .network import NETWORK
from .process import PROCESS
from .settings import SETTINGS
from .teams import TEAMS, WORK

TABLES = [
    SETTINGS,
    FEATURES,
    WORK,
    TEAMS,
    RELEASES,
    *(replace(table, form="process") for table in PROCESS),
    *(replace(table, form="network") for table in NETWORK),
    RESOURCES,
]
