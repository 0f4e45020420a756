"""Import a process again after a release, without counting the delivered features' effects twice."""

from .reconcile import reconcile

__all__ = ["reconcile"]
