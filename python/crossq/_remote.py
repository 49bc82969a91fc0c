"""Hands the pieces of a sweep or a simulation to an executor, which does all the scheduling."""

import os
import re
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from crossq import _core
from crossq._settings import PlainSettings, anchored

_POLL_SECONDS = 0.1
_MOST_IN_FLIGHT = 1024
_STANDARD_INPUT = re.compile(rb"""(^|\()\s*["']?(-|/dev/stdin|/dev/fd/\d+)["']?\s*($|[,)])""")


@dataclass(frozen=True)
class _Request:
    """What every task of one call shares. A worker reads its files once for the call."""

    command: str
    settings: PlainSettings = field(compare=False)
    version: str
    call: uuid.UUID


@lru_cache(maxsize=2)
def _settings(request: _Request) -> _core.Settings:
    if request.version != version("crossq"):
        raise ValueError(
            f"a worker has crossq {version('crossq')}, but the caller {request.version}; "
            "install the same version on both"
        )
    return _core.Settings(request.settings)


@lru_cache(maxsize=2)
def _job(request: _Request) -> _core.Job:
    return _core.Job(request.command, _settings(request))


def simulate_piece(request: _Request, task: bytes) -> bytes:
    return _job(request).run_task(task)


def sweep_point(request: _Request, index: int) -> bytes:
    return _core.run_sweep_point(_settings(request), index)


class Remote:
    """One call's use of a concurrent.futures executor or a Dask client."""

    def __init__(self, executor: Any, command: str, settings: PlainSettings) -> None:
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        if not hasattr(executor, "submit"):
            raise ValueError(
                "executor must be a concurrent.futures executor or a Dask client, "
                f"but was a {type(executor).__name__}"
            )
        for name in ("trace", "arrival", "service", "initial", "claim-cdf"):
            if name in settings[0] and any(map(_STANDARD_INPUT.search, settings[0][name][0])):
                raise ValueError(f"workers cannot read --{name} from a pipe; save it to a file")
        self._executor: Executor = executor
        self._request = _Request(command, anchored(settings), version("crossq"), uuid.uuid4())

    def simulate(self, tasks: Sequence[bytes], stopped: Callable[[], bool]) -> list[bytes]:
        """The answers in order; after a stop, those up to the first that is missing."""
        answers = dict(self._answers(simulate_piece, tasks, stopped))
        count = next((i for i in range(len(tasks)) if i not in answers), len(tasks))
        return [answers[i] for i in range(count)]

    def sweep(
        self,
        indices: Sequence[int],
        deliver: Callable[[int, bytes], None],
        stopped: Callable[[], bool],
    ) -> None:
        for place, answer in self._answers(sweep_point, indices, stopped):
            deliver(indices[place], answer)

    def _answers(
        self,
        work: Callable[[_Request, Any], bytes],
        tasks: Sequence[Any],
        stopped: Callable[[], bool],
    ) -> Iterator[tuple[int, bytes]]:
        pending: dict[Future[bytes], int] = {}
        submitted = 0
        try:
            while (pending or submitted < len(tasks)) and not stopped():
                while submitted < len(tasks) and len(pending) < _MOST_IN_FLIGHT:
                    future = self._executor.submit(work, self._request, tasks[submitted])
                    pending[future] = submitted
                    submitted += 1
                for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                    yield pending.pop(future), future.result()
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def connect(settings: PlainSettings) -> Iterator[Any]:
    """A client of the Dask scheduler that the setting "scheduler" names."""
    address = os.fsdecode(settings[0]["scheduler"][0][0])
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        yield client
