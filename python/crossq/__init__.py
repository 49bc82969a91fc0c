"""Solve a queue, simulate it, and say whether the two agree."""

from importlib.metadata import version

from crossq._commands import compare, inspect, simulate, solve, sweep, validate
from crossq._families import (
    binom,
    det,
    du,
    empirical,
    erlang,
    exp,
    gamma,
    geom,
    histogram,
    hyperexp,
    lognormal,
    negbin,
    pareto,
    pmf,
    poisson,
    uniform,
    weibull,
)
from crossq._law import Law, maximum, minimum, mix
from crossq._parts import Curve, Interval, Metric, Value
from crossq._results import Comparison, Inspection, Result, Sweep, load

__version__ = version("crossq")

__all__ = [
    "Comparison",
    "Curve",
    "Inspection",
    "Interval",
    "Law",
    "Metric",
    "Result",
    "Sweep",
    "Value",
    "binom",
    "compare",
    "det",
    "du",
    "empirical",
    "erlang",
    "exp",
    "gamma",
    "geom",
    "histogram",
    "hyperexp",
    "inspect",
    "load",
    "lognormal",
    "maximum",
    "minimum",
    "mix",
    "negbin",
    "pareto",
    "pmf",
    "poisson",
    "simulate",
    "solve",
    "sweep",
    "uniform",
    "validate",
    "weibull",
]
