"""Measures crossq beside its rivals, and prints the tables of docs/performance.md."""

import argparse
import math
import os
import platform
import re
import shlex
import statistics
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from programs import (
    ROOT,
    Answer,
    NotRunError,
    Timing,
    crossq,
    google_benchmark,
    output_of,
    rival,
    say,
)

PAGE = ROOT / "docs" / "performance.md"
MM1 = ("--arrival", "exp(rate=0.9)", "--service", "exp(rate=1)")
MM1_WAIT = 9.0
# n times the variance of the mean of n waits, by Daley's formula for M/M/1.
MM1_VARIANCE = 0.9 * (2 + 5 * 0.9 - 4 * 0.9**2 + 0.9**3) / 0.1**4
Z_99 = statistics.NormalDist().inv_cdf(0.995)
# By Spitzer's identity, to nine digits.
WIDE_LATTICE_WAIT = 1128.33713741007

Row = tuple[str, ...]


def table(head: Row, rows: Iterable[Row]) -> str:
    padded = (row + ("",) * (len(head) - len(row)) for row in rows)
    lines = (head, ("---",) * len(head), *padded)
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def figure(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:#.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"


def at_least(value: float, target: float) -> Row:
    return figure(value), f"≥ {target:,}" + ("" if value >= target else ", **missed**")


def at_most(value: float, target: float, unit: str = "") -> Row:
    return figure(value) + unit, f"≤ {target:,}{unit}" + ("" if value <= target else ", **missed**")


def simulations() -> dict[str, Timing]:
    return google_benchmark("^(simulate|baseline|raw_bits)", 9)


def factorisations() -> dict[str, Timing]:
    return google_benchmark("^solve_(factorisation|gm1)", 5)


def power_method() -> Timing:
    return google_benchmark("^solve_power_method", 1)["solve_power_method/wide_load_95"]


def machine() -> str:
    info = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    vectors = google_benchmark("^raw_bits", 1)["raw_bits"].fields["label"]
    compiler = output_of("c++", "--version").splitlines()[0]
    processor = models[0] if models else platform.machine()
    return (
        f"{processor}, {os.cpu_count()} cores, {vectors}; {compiler}; "
        f"Python {platform.python_version()}."
    )


def check_baseline(name: str, ours: Timing, theirs: Timing) -> None:
    """The baseline must simulate the same queue; its shorter run has a wider interval."""
    widening = math.sqrt(1 + ours.fields["customers"] / theirs.fields["customers"])
    distance = abs(ours.fields["mean_wait"] - theirs.fields["mean_wait"])
    if distance > 2 * widening * ours.fields["half_width"]:
        raise NotRunError(f"crossq and the baseline disagree on {name}")


def simulation() -> str:
    runs = simulations()
    rows: list[Row] = []
    for work, name, base, target in (
        ("M/M/1 at load 0.9", "mm1", "mm1", 4),
        ("gamma/gamma, cv 1.5 and 0.7", "gamma", "gamma", 10),
        ("Lognormal service, cv 2", "lognormal", "lognormal", 4),
        ("Lattice laws of three values", "lattice", "lattice", 3),
        ("Empirical laws of 20,000 samples", "empirical", "empirical", 3),
        ("Event engine, M/M/1", "events_mm1", "mm1", 0.4),
        ("Event engine, batches (K = 32, S = 64)", "events_batch", "mm1", 0.4),
    ):
        ours, theirs = runs[f"simulate/{name}"], runs[f"baseline/{base}"]
        if name.endswith(base):
            check_baseline(name, ours, theirs)
        rates = figure(ours.rate / 1e6), figure(theirs.rate / 1e6)
        rows.append((work, *rates, *at_least(ours.rate / theirs.rate, target)))
    one, two, bits = runs["simulate/mm1"], runs["simulate/two_threads"], runs["raw_bits"]
    by_clock = (figure(run.fields["customers"] / run.clock / 1e6) for run in (two, one))
    rows.append(("M/M/1, two threads beside one", *by_clock, *at_least(one.clock / two.clock, 1.8)))
    ceiling = figure(one.rate / 1e6), figure(bits.rate / 1e6), figure(one.rate / bits.rate)
    rows.append(("M/M/1 beside its raw random bits, the ceiling", *ceiling))
    return table(("Work", "crossq, million customers/s", "Baseline", "Ratio", "Target"), rows)


def rival_row(name: str, package: str, script: str, cells: Callable[[Answer], Row]) -> Row:
    try:
        answer = rival(package, script)
    except NotRunError as error:
        return name, f"could not be run: {str(error).replace('|', '/')}"
    return f"{name} {answer.version}", *cells(answer)


def as_answer(timing: Timing) -> Answer:
    fields = timing.fields
    return Answer("", timing.processor, fields["mean_wait"], fields.get("customers", 0))


def simulators() -> str:
    runs = simulations()

    def cells(answer: Answer) -> Row:
        rate = answer.customers / answer.seconds
        error = answer.mean_wait / MM1_WAIT - 1
        noise = math.sqrt(MM1_VARIANCE / answer.customers) / MM1_WAIT
        return (
            figure(rate / 1e6),
            figure(runs["simulate/mm1"].rate / rate),
            duration(MM1_VARIANCE * (Z_99 / (0.01 * MM1_WAIT)) ** 2 / rate),
            f"{error:+.2%}" + ("" if abs(error) < 4 * noise else ", **wrong**"),
            f"±{Z_99 * noise:.2%}",
        )

    rows = [
        ("crossq", *cells(as_answer(runs["simulate/mm1"]))),
        rival_row("Recursion in Numba", "numba", "numba_mm1.py", cells),
        ("Recursion on Boost.Random", *cells(as_answer(runs["baseline/mm1"]))),
        ("crossq's event engine", *cells(as_answer(runs["simulate/events_mm1"]))),
        rival_row("Cimba", "cimba", "cimba_mm1.py", cells),
        rival_row("SimPy", "simpy", "simpy_mm1.py", cells),
        rival_row("Ciw", "ciw", "ciw_mm1.py", cells),
    ]
    head = "Simulator", "Million customers/s", "crossq's lead", "Time to ±1%", "Error", "Noise"
    return table(head, rows)


def gamma_m1_wait() -> float:
    root = 0.0
    for _ in range(10_000):
        root = (1 + 1.25 * 2.25 * (1 - root)) ** (-1 / 2.25)
    return root / (1 - root)


def solver_cells(exact: float, ours: Timing, target: int = 0) -> Callable[[Answer], Row]:
    def cells(answer: Answer) -> Row:
        error = abs(answer.mean_wait / exact - 1)
        ratio = answer.seconds / ours.processor
        return (
            duration(answer.seconds),
            f"{error:.0e}" + ("" if error < 0.001 else ", **wrong**"),
            *(at_least(ratio, target) if target else (figure(ratio),)),
        )

    return cells


def solvers() -> str:
    runs = factorisations()
    wide, chain = runs["solve_factorisation/wide_load_95"], runs["solve_gm1"]
    on_lattice = [
        ("crossq", *solver_cells(WIDE_LATTICE_WAIT, wide)(as_answer(wide))),
        (
            "crossq's power method",
            *solver_cells(WIDE_LATTICE_WAIT, wide, 1000)(as_answer(power_method())),
        ),
        rival_row(
            "Power method in SciPy",
            "scipy",
            "scipy_power.py",
            solver_cells(WIDE_LATTICE_WAIT, wide, 2000),
        ),
    ]
    cells = solver_cells(gamma_m1_wait(), chain)
    on_chain = [
        ("crossq", *cells(as_answer(chain))),
        rival_row("most-queue", "most-queue", "most_queue_gm1.py", cells),
    ]
    return table(
        ("Model", "Solver", "Time", "Relative error", "Time over crossq's", "Target"),
        [("Wide lattice", *row) for row in on_lattice] + [("Gamma/M/1", *row) for row in on_chain],
    )


def scaling() -> str:
    def seconds(name: str) -> float:
        return factorisations()[f"solve_factorisation/{name}"].processor

    lines = (ROOT / "benchmarks" / "solves.txt").read_text().splitlines()
    solves = [crossq("solve", *shlex.split(line)) for line in lines if not line.startswith("#")]
    heavier = seconds("wide_load_999") / seconds("wide_load_80")
    wider = seconds("ten_times_wider_load_95") / seconds("wide_load_95")
    slowest = max(solve.seconds for solve in solves)
    rows = [
        ("Wide lattice, time at load 0.999 over load 0.8", *at_most(heavier, 2)),
        ("Wide lattice, time for ten times the support", *at_most(wider, 15)),
        (f"The slowest of {len(solves)} reference cases", *at_most(slowest, 1, " s")),
        ("The most memory among them", *at_most(max(s.megabytes for s in solves), 200, " MB")),
    ]
    return table(("Measure", "Result", "Target"), rows)


def reader() -> str:
    runs = google_benchmark("^read_csv/(crossq|getline)", 3)

    def seconds(name: str, rows: int = 10**7) -> float:
        return runs[f"read_csv/{name}/{rows}"].processor

    full = seconds("getline_stod_full_digits") / seconds("crossq_full_digits")
    rows = [
        ("Million rows a second", figure(10 / seconds("crossq"))),
        (
            "Lead over `getline` and `stod`",
            *at_least(seconds("getline_stod") / seconds("crossq"), 5),
        ),
        ("The same with 17-digit numbers", figure(full)),
        ("Time for 1e7 rows over 1e6", *at_most(seconds("crossq") / seconds("crossq", 10**6), 12)),
    ]
    return table(("Measure", "Result", "Target"), rows)


def memory() -> str:
    rows: list[Row] = []
    for power in (7, 10):
        length = "--customers", str(10**power), "--time-limit", "3600"
        run = crossq("simulate", *MM1, *length, "--precision", "0.1", "--json")
        if run.result["run"]["customers"] != 10**power:
            raise NotRunError("the simulation ended early")
        rows.append((f"1e{power}", duration(run.seconds), *at_most(run.megabytes, 50, " MB")))
    return table(("Customers", "Time", "Peak memory", "Target"), rows)


def commands() -> str:
    example = str(ROOT / "examples" / "histograms.toml")
    default = statistics.median(crossq("validate", example).seconds for _ in range(9))
    rows: list[Row] = [("The default validation of `scripts/run`", *at_most(default, 0.2, " s"))]
    for name, service, level in (
        ("M/M/1", "exp(mean=1)", "137"),
        ("M/M/1", "exp(mean=1)", "459"),
        ("M/Pareto/1", "pareto(shape=2.5,scale=0.6)", "8e7"),
        ("M/lognormal/1", "lognormal(mean=1,cv=0.5)", "82"),
    ):
        queue = "--arrival", "exp(rate=0.8)", "--service", service
        # With Pareto service the mean wait is out of reach, so the exit code is 3.
        run = crossq("simulate", *queue, "--tail", level, "--json", fine=(0, 3))
        tail = run.result["metrics"][f"wait.tail({level})"]["simulated"]
        reached = (tail["high"] - tail["low"]) / 2 / tail["value"]
        work = f"{name} at load 0.8, a tail of {tail['value']:.0e} to ±{reached:.2%}"
        rows.append((work, *at_most(run.seconds, 1, " s")))
    return table(("Command", "Time", "Target"), rows)


PARTS = {
    part.__name__: part
    for part in (machine, simulation, simulators, solvers, scaling, reader, memory, commands)
}


def update_page(name: str, text: str) -> None:
    before, start, rest = PAGE.read_text().partition(f"<!-- {name} -->\n")
    _, end, after = rest.partition(f"<!-- /{name} -->\n")
    if not end:
        raise NotRunError(f"{PAGE} has no place marked for it")
    PAGE.write_text(f"{before}{start}\n{text}\n\n{end}{after}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--update-docs", action="store_true", help="also put them into the page")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")
    status = 0
    for name in arguments.parts or PARTS:
        say(f"measuring {name}")
        try:
            text = PARTS[name]()
            print(f"## {name}\n\n{text}\n", flush=True)
            if arguments.update_docs:
                update_page(name, text)
            if "**wrong**" in text:
                status = 1
        except NotRunError as error:
            say(f"{name} failed: {error}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
