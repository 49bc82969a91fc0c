"""A function for each family of laws, with the parameters that its text form takes."""

import os
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from crossq._law import Law, from_masses, number_text, parsed
from crossq._tables import memory_file


def _family(name: str, *unnamed: float, **named: float) -> Law:
    parts = [*map(number_text, unnamed), *(f"{k}={number_text(v)}" for k, v in named.items())]
    return Law(f"{name}({','.join(parts)})")


def det(x: float) -> Law:
    """The constant x."""
    return _family("det", x)


def du(lo: int, hi: int) -> Law:
    """The whole numbers from lo to hi, both included."""
    return _family("du", lo, hi)


def uniform(*ends: float, **parameters: float) -> Law:
    """uniform(lo, hi), or by mean and cv."""
    return _family("uniform", *ends, **parameters)


def exp(*unnamed: float, **parameters: float) -> Law:
    """exp(mean=) or exp(rate=); a bare number is refused, as it could be either."""
    return _family("exp", *unnamed, **parameters)


def erlang(**parameters: float) -> Law:
    """erlang(k=, mean=)."""
    return _family("erlang", **parameters)


def gamma(**parameters: float) -> Law:
    """gamma(mean=, cv=) or gamma(shape=, scale=)."""
    return _family("gamma", **parameters)


def hyperexp(**parameters: float) -> Law:
    """hyperexp(mean=, cv=), with balanced means."""
    return _family("hyperexp", **parameters)


def lognormal(**parameters: float) -> Law:
    """lognormal(mean=, cv=) or lognormal(mu=, sigma=)."""
    return _family("lognormal", **parameters)


def weibull(**parameters: float) -> Law:
    """weibull(shape=, scale=)."""
    return _family("weibull", **parameters)


def pareto(**parameters: float) -> Law:
    """pareto(shape=, scale=), where scale is the least value."""
    return _family("pareto", **parameters)


def geom(**parameters: float) -> Law:
    """geom(mean=, min=0) or geom(p=)."""
    return _family("geom", **parameters)


def poisson(*mean: float, **parameters: float) -> Law:
    """poisson(mean=)."""
    return _family("poisson", *mean, **parameters)


def binom(*n_and_p: float, **parameters: float) -> Law:
    """binom(n=, p=)."""
    return _family("binom", *n_and_p, **parameters)


def negbin(**parameters: float) -> Law:
    """negbin(mean=, cv=) or negbin(r=, p=), from 0."""
    return _family("negbin", **parameters)


def pmf(values: Any, probabilities: Any = None) -> Law:
    """From a dict of values and probabilities, or from two arrays. Values may be negative."""
    if isinstance(values, Mapping):
        values, probabilities = [*values], [*values.values()]
    if probabilities is None or len(values) != len(probabilities):
        raise ValueError("pmf needs a probability for each value, as in pmf({4: 0.4, 8: 0.6})")
    if min(values, default=0) < 0:
        return from_masses(values, probabilities)
    pairs = zip(map(number_text, values), map(number_text, probabilities), strict=True)
    return Law(f"pmf({','.join(map(':'.join, pairs))})")


def _in_quotes(text: str) -> str:
    return f"'{text}'" if '"' in text else f'"{text}"'


def empirical(samples: ArrayLike | os.PathLike[str], column: str | int | None = None) -> Law:
    """Each of the samples with equal probability: an array, or a column of a file."""
    if isinstance(samples, str | os.PathLike):
        choice = "" if column is None else f",column={_in_quotes(str(column))}"
        return Law(f"empirical({_in_quotes(os.path.abspath(samples))}{choice})")
    if column is not None:
        raise ValueError("column is for files; pass the column itself, as in frame['service']")
    name, files = memory_file({"value": samples})
    return parsed(f"empirical({name})", files)


def histogram(values: ArrayLike | os.PathLike[str], counts: ArrayLike | None = None) -> Law:
    """Values with their counts: two arrays, or a file."""
    if isinstance(values, str | os.PathLike):
        return Law(f"histogram({_in_quotes(os.path.abspath(values))})")
    name, files = memory_file({"value": values, "count": counts})
    return parsed(f"histogram({name})", files)
