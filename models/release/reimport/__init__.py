"""Fit a process that was imported after a release to the scenario's features, so that no effect counts twice."""

from .reconcile import reconcile

__all__ = ["reconcile"]
