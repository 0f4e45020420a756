"""Run one function on many items: serially, in a process pool, or on any executor. One failure stops no other."""

from __future__ import annotations

import concurrent.futures as futures
import contextlib
import functools
import multiprocessing
import pickle
import queue
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.errors import InputError
from ..core.registry import registry
from ..search.branch_and_bound import end_with_parent

BatchProgress = Callable[[int, int], Any]
_QUICK_SECONDS = 2.0
_WORTH_SPREADING_SECONDS = 5.0  # less work than this in all is done here, since workers take time to start
_TIMED_AFTER = (1, 3, 7)  # more than once, since the first items may be unusually quick
_MOST_UNASKED_WORKERS = 8
_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C is not heard during a wait


class Failure(NamedTuple):
    message: str


@dataclass
class Batch:
    """`progress(done, total)` is called as items finish; returning True stops the batch, as Ctrl-C does."""

    workers: int | None = None
    executor: Any = None
    progress: BatchProgress | None = None
    interrupted: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None and (type(self.workers) is not int or self.workers < 1):
            raise InputError(f"workers must be a whole number, 1 or more, not {self.workers!r}")
        if hasattr(self.executor, "get_executor"):  # a Dask client
            self.executor = self.executor.get_executor(pure=False)
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError("executor must be a concurrent.futures.Executor or a Dask client")
        if self.executor is not None and self.workers is not None:
            raise InputError("give workers or an executor, not both")

    @property
    def lanes(self) -> int:
        """How many items can be counted on to run at once, should they be spread."""
        import loky

        return 1 if self.executor is not None else min(self.workers or _MOST_UNASKED_WORKERS, int(loky.cpu_count()))

    def run(
        self, job: Callable[[Any], Any], items: Sequence[Any], *, one_core: bool = False, seconds_each: float = 0.0
    ) -> dict[int, Any]:
        """By position, in order, what `job` returned for each item that finished, or its Failure.

        A slow item is taken to use two cores by itself, unless it is said to keep to `one_core`. With an estimate
        of `seconds_each`, items are spread over the cores without timing the first few.
        """
        done: dict[int, Any] = {}

        def record(position: int, outcome: Any) -> None:
            done[position] = outcome
            self.tell(len(done), len(items))

        try:
            if self.interrupted:
                return {}
            self.tell(0, len(items))
            if self.executor is not None:
                _on_executor(self.executor, _pack(job), dict(enumerate(items)), record)
            elif (self.workers or 1) > 1 and len(items) > 1:
                _in_processes(self.workers or 1, _pack(job), dict(enumerate(items)), record)
            else:
                if self.workers is None and seconds_each:
                    _spread_if_worthwhile(job, dict(enumerate(items)), seconds_each, record)
                seconds = []
                for position, item in enumerate(items):
                    if position in done:
                        continue
                    began = time.monotonic()
                    record(position, _attempt(job, item))
                    seconds.append(time.monotonic() - began)
                    if len(seconds[1:]) in _TIMED_AFTER and self.workers is None:  # the first also paid for imports
                        rest = {k: each for k, each in enumerate(items) if k not in done}
                        each = sum(seconds[1:]) / len(seconds[1:])
                        if one_core or each <= _QUICK_SECONDS:
                            _spread_if_worthwhile(job, rest, each, record)
        except KeyboardInterrupt:
            self.interrupted = True
        return dict(sorted(done.items()))

    def tell(self, done: int, total: int) -> None:
        if self.progress is not None and self.progress(done, total) is True and done < total:
            raise KeyboardInterrupt


def _failed(error: BaseException) -> Failure:
    known = type(error).__module__.startswith("dgal")
    return Failure(str(error) if known else f"{type(error).__name__}: {error}")


def _attempt(job: Callable[[Any], Any], item: Any) -> Any:
    try:
        return job(item)
    except Exception as error:
        return _failed(error)


def _lost(executor: Any) -> BaseException | None:
    """Why an executor will not finish what it holds, in the cases where its futures may never say so."""
    if getattr(getattr(executor, "_client", None), "status", None) in ("connecting", "closing", "closed"):
        return ConnectionError("the Dask scheduler was lost before this was done. Connect again, and run it again")
    return BrokenProcessPool("a worker died") if getattr(executor, "_broken", False) else None


def _gather(
    executor: Any, packed: bytes, items: dict[int, Any], record: Callable[[int, Any], None]
) -> dict[int, BaseException]:
    """Record the items that finish. Return, for each of the others, what the executor raised."""
    pending = {}
    errors: dict[int, BaseException] = {}
    # Unlike `futures.wait`, a callback also hears of a future that is cancelled as its executor shuts down.
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        for position, item in items.items():
            sent = _dumps(item)
            try:
                if lost := _lost(executor):
                    raise lost
                future = executor.submit(_run_packed, packed, sent)
            except Exception as error:
                errors[position] = error
            else:
                pending[future] = position
                future.add_done_callback(ended.put)
        while pending:
            try:
                future = ended.get(timeout=_WAKE_SECONDS)
            except queue.Empty:
                if lost := _lost(executor):
                    return errors | dict.fromkeys(pending.values(), lost)
                continue
            position = pending.pop(future)
            if future.cancelled():
                errors[position] = _lost(executor) or futures.CancelledError("the executor cancelled it. Run it again")
            elif future.exception() is not None:
                errors[position] = future.exception()
            else:
                record(position, future.result())
        return errors
    finally:
        if not _lost(executor):  # Dask would wait for its scheduler to answer
            for future in pending:
                future.cancel()


def _on_executor(executor: Any, packed: bytes, items: dict[int, Any], record: Callable[[int, Any], None]) -> None:
    """A worker that dies also fails the items queued on it, so each gets one more try, alone."""
    stranded = {}
    for position, first in sorted(_gather(executor, packed, items, record).items()):
        error: BaseException | None = first
        if not isinstance(first, futures.CancelledError):
            error = _gather(executor, packed, {position: items[position]}, record).get(position)
        if isinstance(error, BrokenProcessPool):  # such a pool takes no more work
            stranded[position] = items[position]
        elif error is not None:
            record(position, _failed(error))
    if stranded:
        warnings.warn("a worker died and broke the executor, so the rest runs in new local processes", stacklevel=2)
        _in_processes(getattr(executor, "_max_workers", 1), packed, stranded, record)


def _in_processes(workers: int, packed: bytes, items: dict[int, Any], record: Callable[[int, Any], None]) -> None:
    """A process that dies takes its pool along. The first item left then runs alone, to see if it was to blame."""
    while items:
        with _pool(min(workers, len(items))) as pool:
            items = {position: items[position] for position in sorted(_gather(pool, packed, items, record))}
        if items:
            first = min(items)
            with _pool(1) as pool:
                for error in _gather(pool, packed, {first: items.pop(first)}, record).values():
                    record(first, _failed(error))


def _spread_if_worthwhile(
    job: Callable[[Any], Any], items: dict[int, Any], seconds_each: float, record: Callable[[int, Any], None]
) -> None:
    """Use every core for many items. What fails is left to the caller."""
    if len(items) < 2 or seconds_each * len(items) < _WORTH_SPREADING_SECONDS:
        return
    import loky

    cores = min(loky.cpu_count(), _MOST_UNASKED_WORKERS)
    if cores > 1 and multiprocessing.parent_process() is None:
        with contextlib.suppress(InputError, OSError):
            packed = _pack(job)
            with _pool(cores) as pool:
                _gather(pool, packed, items, lambda k, o: None if isinstance(o, Failure) else record(k, o))


@contextlib.contextmanager
def _pool(workers: int) -> Iterator[Any]:
    from loky import ProcessPoolExecutor

    lifeline, held_here = multiprocessing.Pipe(duplex=False)
    with lifeline, held_here:
        pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(lifeline,))
        try:
            yield _Uncancellable(pool)
        finally:
            pool.shutdown(kill_workers=True)


class _Uncancellable:
    """loky trips over cancelled futures when it kills its workers, so they are kept from being cancelled."""

    def __init__(self, pool: Any) -> None:
        self._pool = pool

    def submit(self, *arguments: Any) -> Any:
        future = self._pool.submit(*arguments)
        future.cancel = lambda: False
        return future


def _start_worker(lifeline: Any) -> None:
    end_with_parent(lifeline.recv_bytes)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the parent
    sys.stdout = sys.stderr  # what a model prints must not end up in the parent's JSON


def _dumps(value: Any) -> bytes:
    import cloudpickle

    return bytes(cloudpickle.dumps(value))


def _is_users(module: Any) -> bool:
    """Whether a module is neither dgal's nor installed, so that a worker may be unable to import it."""
    file = getattr(module, "__file__", None)
    if file is None or module.__name__.partition(".")[0] in ("dgal", "__main__"):
        return False
    return "-packages" not in file and module.__name__.partition(".")[0] not in sys.stdlib_module_names


@contextlib.contextmanager
def _users_code_by_value() -> Iterator[None]:
    import cloudpickle

    known = cloudpickle.list_registry_pickle_by_value()
    modules = [m for name, m in list(sys.modules.items()) if _is_users(m) and m.__name__ == name and name not in known]
    modules = [module for module in modules if module.__file__.endswith(".py")]  # type: ignore[union-attr]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _pack(job: Callable[[Any], Any]) -> bytes:
    """The job, with the models that users registered."""
    models = []
    with _users_code_by_value():
        for entry in map(registry.get, registry.names()):
            if not getattr(entry.function, "__module__", "").startswith("dgal."):
                with contextlib.suppress(Exception):  # if it is needed, its absence is reported by name
                    models.append(_dumps(entry))
        try:
            return pickle.dumps((_dumps(job), models))
        except Exception as error:
            raise InputError(f"the model cannot be sent to workers ({error}). Run it without workers") from error


@functools.lru_cache(maxsize=2)
def _unpack(packed: bytes) -> tuple[Any, list[Any]]:
    job, models = pickle.loads(packed)
    return pickle.loads(job), [pickle.loads(entry) for entry in models]


def _run_packed(packed: bytes, item: bytes) -> Any:
    with registry.private():
        job, models = _unpack(packed)
        for entry in models:
            registry.add(entry, replace=True)
        return _attempt(job, pickle.loads(item))
