"""Work in pieces, here or on any executor.

A job's pieces depend only on the job, never on who runs them, so the results are the same anywhere.
"""

import contextlib
import functools
import hashlib
import pickle
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent import futures
from functools import cached_property
from typing import Any, Generic, TypeVar

from logiprob import _core
from logiprob.budget import Budget, Progress, Spending, check_time
from logiprob.errors import BudgetError, LogiprobError, ModelError
from logiprob.extras import extra

_Piece = TypeVar("_Piece")
_Result = TypeVar("_Result")
_known = threading.local()


class Job(Generic[_Piece, _Result]):
    """What it builds goes in cached properties, which are not sent: a worker builds them once."""

    budget: Budget
    shares_time = True
    """Whether the pieces have the budget's time together, or each."""

    def __call__(self, piece: _Piece) -> _Result:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not self._is_built(key)}

    def _is_built(self, key: str) -> bool:
        return isinstance(getattr(type(self), key, None), cached_property)


def _work(version: str, pickled: bytes, piece: object) -> object:
    if version != _core.VERSION:
        raise ModelError(f"a worker has logiprob {_core.VERSION}, and this program has {version}")
    if getattr(_known, "key", None) != (key := hashlib.sha256(pickled).digest()):
        _known.job, _known.key, _known.clock = pickle.loads(pickled), key, contextlib.ExitStack()
        # Its time runs on from the first piece, between pieces too, as that of the caller does.
        _known.clock.enter_context(Spending(_known.job.budget))
    return _checked(_known.job, piece)


def _checked(job: Job[_Piece, _Result], piece: _Piece) -> _Result:
    if job.shares_time:
        check_time(job.budget)
    return job(piece)


def outcomes(
    job: Job[_Piece, _Result], pieces: Sequence[_Piece], executor: futures.Executor | None
) -> Generator[tuple[int, _Result | LogiprobError], None, None]:
    """The place of each piece and its result or its error, as they come."""
    with Spending(job.budget):
        stream = _elsewhere(job, pieces, executor) if executor else _here(job, pieces)
        for done, outcome in enumerate(stream, start=1):
            if job.budget.progress and len(pieces) > 1:
                job.budget.progress(Progress("working", done, len(pieces), 0))
            yield outcome


def _here(
    job: Job[_Piece, _Result], pieces: Sequence[_Piece]
) -> Iterator[tuple[int, _Result | LogiprobError]]:

    for place, piece in enumerate(pieces):
        try:
            yield place, _checked(job, piece)
        except LogiprobError as error:
            yield place, error


def _elsewhere(
    job: Job[_Piece, _Result], pieces: Sequence[_Piece], executor: Any
) -> Iterator[tuple[int, _Result | LogiprobError]]:
    # A client of Dask is taken for its executor.
    executor = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    try:
        pickled = pickle.dumps(job)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ModelError(f"the model cannot be sent to workers: {error}") from None
    places: dict[futures.Future[Any], int] = {}
    try:
        for place, piece in enumerate(pieces):
            try:
                places[executor.submit(_work, _core.VERSION, pickled, piece)] = place
            except futures.BrokenExecutor as error:
                yield place, _lost(error)
        pending = set(places)
        while pending:
            # Dask cancels its futures when the scheduler goes, and `wait` is not woken by that.
            done, pending = futures.wait(pending, 0.2, futures.FIRST_COMPLETED)
            done |= {future for future in pending if future.cancelled()}
            pending -= done
            for future in done:
                yield places.pop(future), _outcome(future)
            if job.shares_time:
                check_time(job.budget)
    except BudgetError as error:
        yield from ((place, error) for place in list(places.values()))
    finally:
        for future in places:
            future.cancel()


def _lost(error: BaseException) -> BudgetError:
    return BudgetError(
        f"a worker gave no result: {type(error).__name__} {str(error)[:200]}".strip(), "workers"
    )


def _outcome(future: futures.Future[Any]) -> Any:
    error = futures.CancelledError() if future.cancelled() else future.exception()
    if error is None:
        return future.result()
    return error if isinstance(error, LogiprobError) else _lost(error)


def results(
    job: Job[_Piece, _Result], pieces: Sequence[_Piece], executor: futures.Executor | None
) -> list[_Result]:
    """All the results in their order, or else the first error."""
    found: dict[int, _Result] = {}
    with contextlib.closing(outcomes(job, pieces, executor)) as stream:
        for place, outcome in stream:
            if isinstance(outcome, LogiprobError):
                raise outcome
            found[place] = outcome
    return [found[place] for place in range(len(pieces))]


def on_threads(job: Job[_Piece, _Result], pieces: Sequence[_Piece], count: int) -> list[_Result]:
    """The same for a job whose pieces can share it, and spend their time without the GIL."""
    threads = futures.ThreadPoolExecutor(count)
    try:
        with Spending(job.budget):
            return list(threads.map(functools.partial(_checked, job), pieces))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """The numbers below `count`, in runs of `size`."""
    return [(first, min(first + size, count)) for first in range(0, count, size)]


@contextlib.contextmanager
def cluster(address: str) -> Iterator[futures.Executor]:
    """The executor of a Dask scheduler that has workers."""
    distributed = extra("distributed", "a scheduler")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(f"no scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=30)
        except OSError:
            raise ModelError(
                f"the scheduler at {address} has no worker: start dask worker"
            ) from None
        yield client.get_executor(pure=False)
