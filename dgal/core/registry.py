"""Models by name: those of installed packages (entry-point group `dgal.models`) and the user's own."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from .errors import InputError, ModelError, Problem, suggest
from .paths import Path

Function = TypeVar("Function", bound=Callable[..., Any])
Objective = str | Callable[[Any], Any]


@dataclass(frozen=True, kw_only=True)
class Model:
    """A model function and what it declares about itself. `dgal.model` makes one and registers it.

    Args:
        name: What scenarios and the command line call it.
        function: The model, from an input to an output. docs/modelling/registering.md describes the other fields.

    >>> dgal.Model(name="order", function=lambda data: {"cost": 3 * data["qty"]}, minimize="cost").kind
    'model'
    """

    name: str
    function: Callable[[Any], Any]
    kind: str = "model"
    schema: Mapping[str, Any] | None = None
    minimize: Objective | None = None
    maximize: Objective | None = None
    checks: Sequence[Callable[[Any], Iterable[Problem]]] = ()
    defaults: Callable[[Any], Any] | None = None
    decisions: Callable[[Any], Any] | None = None
    baseline: Callable[[Any], Any] | None = None
    is_limit: Callable[[str], bool] | None = None
    pins: Callable[[Any], Iterable[tuple[str, Path, Any]]] | None = None
    tidy: Callable[[Any, Any], Iterable[Callable[[Any], Any]]] | None = None
    incumbent: Callable[[Any], Any] | None = None
    heuristic: Callable[[Any], Any] | None = None
    groups: Callable[[Any], Iterable[Iterable[Path]]] | None = None
    hold: Callable[[Any, Any, bool], Any] | None = None
    outcome: Callable[[Any, Any, bool], Callable[[Any], Any]] | None = None
    uncertain: Callable[[Any], Mapping[Any, Any]] | None = None
    questions: Callable[[Any], Iterable[tuple[Any, ...]]] | None = None
    metrics: Callable[[Any, Any], Mapping[str, Any]] | None = None
    view: Callable[[Any], Sequence[Any]] | None = None
    tables: Sequence[Any] = ()
    example: Any = None
    traits: Mapping[str, Any] = field(default_factory=dict)

    @property
    def summary(self) -> str:
        """The first line of the function's docstring.

        >>> def order(data):
        ...     "The cost of an order."
        >>> dgal.Model(name="order", function=order).summary
        'The cost of an order.'
        """
        return (self.function.__doc__ or "").strip().partition("\n")[0]


class Registry:
    """Models by name. `dgal.registry` is the one that dgal uses. It supports `in`, `[name]` and iteration over names.

    >>> dgal.load("patent-office").model in dgal.registry
    True
    """

    def __init__(self) -> None:
        self._shared: dict[str, Model] = {}
        self._private: ContextVar[dict[str, Model] | None] = ContextVar("dgal_registry", default=None)
        self._discovering = self._ready = False
        self._lock = threading.RLock()

    def _models(self) -> dict[str, Model]:
        if not self._ready:
            with self._lock:
                if not self._discovering:  # packages register their models while they are being discovered
                    self._discovering = True
                    self._discover()
                    self._ready = True
        private = self._private.get()
        return self._shared if private is None else private

    def _discover(self) -> None:
        from importlib.metadata import entry_points

        for entry in entry_points(group="dgal.models"):
            try:
                entry.load()
            except Exception as error:  # one broken package must not take the others down
                warnings.warn(f"the models of {entry.value!r} could not be loaded: {error}", stacklevel=2)

    def add(self, entry: Model, *, replace: bool = False) -> None:
        """Register a model.

        Args:
            entry: The `Model`.
            replace: Whether it may take the place of one of that name. Otherwise that raises a ModelError.

        >>> with dgal.registry.private():
        ...     dgal.registry.add(dgal.Model(name="echo", function=lambda data: data))
        ...     dgal.simulate("echo", {"x": 4}).output
        {'x': 4}
        """
        models = self._models()
        if entry.name in models and not replace:
            owner = getattr(models[entry.name].function, "__module__", "another module")
            raise ModelError(
                f"a model named {entry.name!r} is already registered, by {owner}. "
                "Choose another name, or pass replace=True"
            )
        models[entry.name] = entry

    def get(self, name: str) -> Model:
        """Look a model up.

        Args:
            name: Its name. An unknown one raises an InputError.

        Returns:
            The `Model`.

        >>> dgal.registry.get(dgal.load("patent-office").model).maximize
        'npv'
        """
        models = self._models()
        if name not in models:
            raise InputError(
                f"no model is named {name!r}{suggest(name, sorted(models))} "
                "(a model of your own is loaded with --models FILE.py, or by importing its file)"
            )
        return models[name]

    def of(self, function: Callable[[Any], Any]) -> Model:
        """Look a model up by its function.

        Args:
            function: Any model function.

        Returns:
            Its registered `Model`, or else one that declares nothing.

        >>> def order(data): ...
        >>> dgal.registry.of(order).name
        'order'
        """
        found = next((entry for entry in self._models().values() if entry.function is function), None)
        return found or Model(name=getattr(function, "__name__", "model"), function=function)

    def names(self, kind: str | None = None) -> list[str]:
        """List the models.

        Args:
            kind: Only those of this kind, such as "service".

        Returns:
            Their names, sorted.

        >>> dgal.load("patent-office").model in dgal.registry.names("model")
        True
        """
        return sorted(name for name, entry in self._models().items() if kind in (None, entry.kind))

    __getitem__ = get

    def __contains__(self, name: object) -> bool:
        return name in self._models()

    def __iter__(self) -> Iterator[str]:
        return iter(self.names())

    @contextmanager
    def private(self) -> Iterator[Registry]:
        """Within the block, registrations go to a copy that other threads do not see and that ends with it.

        Returns:
            A context manager, which gives this registry.

        >>> with dgal.registry.private():
        ...     echo = dgal.model("echo")(lambda data: data)
        >>> "echo" in dgal.registry
        False
        """
        token = self._private.set(dict(self._models()))
        try:
            yield self
        finally:
            self._private.reset(token)


registry = Registry()


def model(name: str, *, replace: bool = False, **declared: Any) -> Callable[[Function], Function]:
    """A decorator that registers a function as a model.

    Args:
        name: What scenarios and the command line call it.
        replace: Whether it may take the place of a model of that name.
        **declared: Fields of `dgal.Model`, such as `minimize`, `schema` and `example`.

    Returns:
        The decorator, which leaves the function as it is.

    >>> with dgal.registry.private():
    ...     double = dgal.model('double')(lambda data: {'y': 2 * data['x']})
    ...     dgal.simulate('double', {'x': 4}).output
    {'y': 8}
    """
    if not isinstance(name, str):
        raise ModelError('dgal.model needs a name: write @dgal.model("my_model")')
    for key in declared.keys() - Model.__dataclass_fields__:
        raise ModelError(f"dgal.model takes no {key!r}{suggest(key, Model.__dataclass_fields__)}")

    def register(function: Function) -> Function:
        registry.add(Model(name=name, function=function, **declared), replace=replace)
        return function

    return register
