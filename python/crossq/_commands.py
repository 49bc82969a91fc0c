"""The commands of the program as functions. Their keywords are its flags."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

from crossq import _core
from crossq._remote import Remote, connect
from crossq._results import Comparison, Inspection, Result, Sweep
from crossq._settings import ModelFile, call_text, settings_of


def _run(
    command: str, model: ModelFile, executor: Any, keywords: dict[str, Any]
) -> tuple[dict[str, Any], str]:
    settings = settings_of(command, model, keywords)
    call = call_text(command, settings).encode(errors="backslashreplace")
    stop = _core.StopFlag()
    with ExitStack() as cleanup:
        if executor is None and "scheduler" in settings[0]:
            executor = cleanup.enter_context(connect(settings))
        remote = None if executor is None else Remote(executor, command, settings)
        # The work goes to another thread, so that this one stays free to take Ctrl-C.
        thread = cleanup.enter_context(ThreadPoolExecutor(1))
        cleanup.callback(stop.set)
        work = thread.submit(_core.run, command, _core.Settings(settings), call, stop, remote)
        document, text = work.result()
    return json.loads(document), text.decode(errors="replace")


def solve(model: ModelFile = None, **settings: Any) -> Result:
    """Solves a queue: solve(arrival="du(1,9)", service="du(3,5)", tail=[10, 20])."""
    return Result(*_run("solve", model, None, settings))


def simulate(model: ModelFile = None, *, executor: Any = None, **settings: Any) -> Result:
    """Simulates a queue, or replays a trace.

    `executor` is a concurrent.futures executor or a Dask client.
    """
    return Result(*_run("simulate", model, executor, settings))


def validate(model: ModelFile = None, *, executor: Any = None, **settings: Any) -> Result:
    """Solves, simulates, and gives a verdict on the two and on any claim or trace."""
    return Result(*_run("validate", model, executor, settings))


def sweep(model: ModelFile = None, *, executor: Any = None, **settings: Any) -> Sweep:
    """Runs a grid of models: sweep(..., load="{r}", vary={"r": [0.5, 0.9]})."""
    return Sweep(*_run("sweep", model, executor, settings))


def compare(model: ModelFile = None, **settings: Any) -> Comparison:
    """Finds the mean wait by every method that applies, and times each."""
    return Comparison(*_run("compare", model, None, settings))


def inspect(trace: Any, **settings: Any) -> Inspection:
    """Shows what is read from a trace: a file, a data frame or arrays."""
    if isinstance(trace, str | os.PathLike) and os.fspath(trace).endswith(".toml"):
        return Inspection(*_run("inspect", trace, None, settings))
    return Inspection(*_run("inspect", None, None, {"trace": trace, **settings}))
