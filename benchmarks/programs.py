"""Runs the programs that are measured: Google Benchmark, crossq and the rivals."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "release"
RIVALS_PYTHON = ROOT / "build" / "rivals" / "bin" / "python"
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}


class NotRunError(Exception):
    """A program could not be installed, or failed."""


def say(message: str) -> None:
    print(f"benchmarks: {message}", file=sys.stderr, flush=True)


def output_of(*command: str | Path, fine: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in fine:
        last_lines = done.stderr.strip().splitlines()[-1:]
        raise NotRunError("".join(last_lines) or f"exit code {done.returncode}")
    return done.stdout


@dataclass(frozen=True)
class Timing:
    """The medians of a benchmark's repetitions, in seconds, and the fields of the first."""

    processor: float
    clock: float
    fields: dict[str, Any]

    @property
    def rate(self) -> float:
        return float(self.fields["customers"]) / self.processor


@cache
def google_benchmark(pattern: str, repetitions: int) -> dict[str, Timing]:
    """Shuffles the repetitions, so that a slow spell of the machine hits all sides alike."""
    report = output_of(
        BUILD / "benchmarks" / "crossq_benchmarks",
        f"--benchmark_filter={pattern}",
        f"--benchmark_repetitions={repetitions}",
        "--benchmark_enable_random_interleaving=true",
        "--benchmark_min_time=0.2",
        "--benchmark_format=json",
    )
    runs: dict[str, list[dict[str, Any]]] = {}
    for run in json.loads(report)["benchmarks"]:
        if run.get("error_occurred"):
            raise NotRunError(f"{run['name']}: {run['error_message']}")
        if run["run_type"] == "iteration":
            runs.setdefault(run["run_name"].split("/iterations:")[0], []).append(run)

    def median(name: str, key: str) -> float:
        return statistics.median(float(run[key]) * SECONDS[run["time_unit"]] for run in runs[name])

    return {n: Timing(median(n, "cpu_time"), median(n, "real_time"), runs[n][0]) for n in runs}


@dataclass(frozen=True)
class Command:
    """One run of the crossq program, from start to exit."""

    seconds: float
    megabytes: float
    output: str

    @property
    def result(self) -> Any:
        return json.loads(self.output)


def crossq(*arguments: str, fine: tuple[int, ...] = (0,)) -> Command:
    # A child of this process would count Python's memory as its own; GNU time is tiny.
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        output = output_of(
            "time", "-qf", "%M", "-o", peak.name, BUILD / "crossq", *arguments, fine=fine
        )
        return Command(time.perf_counter() - start, int(peak.read()) * 1024 / 1e6, output)


def installed_version(package: str) -> str:
    """Installs the package into the rivals' own virtual environment, unless it is there."""
    if not RIVALS_PYTHON.exists():
        output_of(sys.executable, "-m", "venv", RIVALS_PYTHON.parent.parent)
    ask = f"import importlib.metadata as m; print(m.version({package!r}))"
    try:
        return output_of(RIVALS_PYTHON, "-c", ask).strip()
    except NotRunError:
        say(f"installing {package} into {RIVALS_PYTHON.parent.parent}")
        output_of(RIVALS_PYTHON, "-m", "pip", "install", "--quiet", package)
        return output_of(RIVALS_PYTHON, "-c", ask).strip()


@dataclass(frozen=True)
class Answer:
    version: str
    seconds: float
    mean_wait: float
    customers: float = 0


def rival(package: str, script: str) -> Answer:
    """A rival times itself, without its imports and compilation, and prints one line of JSON."""
    version = installed_version(package)
    say(f"running {script}")
    output = output_of(RIVALS_PYTHON, "-B", ROOT / "benchmarks" / "rivals" / script)
    return Answer(version, **json.loads(output.splitlines()[-1]))
