"""The metrics and curves of a result, read from its JSON."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Floats = NDArray[np.float64]


def _or(value: float | None, if_null: float) -> float:
    return if_null if value is None else value


def _value(part: Json) -> float:
    return _or(part["value"], math.inf if part.get("infinite") else math.nan)


@dataclass(frozen=True)
class Value:
    """A computed number and its absolute error. A note explains an inf or a nan."""

    value: float
    error: float = 0.0
    note: str = ""

    def __float__(self) -> float:
        return float(self.value)


@dataclass(frozen=True)
class Interval:
    """A simulated number and its confidence interval. If that is not trusted, the note says why."""

    value: float
    low: float
    high: float
    trusted: bool = True
    note: str = ""

    def __float__(self) -> float:
        return float(self.value)


@dataclass(frozen=True)
class Metric:
    """One quantity, by each way in which it was found. The others are None."""

    name: str
    analytic: Value | None = None
    simulated: Interval | None = None
    replayed: Value | None = None
    observed: Value | None = None
    verdict: str | None = None
    reason: str = ""

    def columns(self) -> dict[str, Any]:
        """The cells of its row in a table."""
        row: dict[str, Any] = {}
        if self.analytic:
            row |= {"analytic": self.analytic.value, "error": self.analytic.error}
        if seen := self.simulated:
            row |= {"simulated": seen.value, "low": seen.low, "high": seen.high}
            row["trusted"] = seen.trusted
        if self.replayed:
            row["replayed"] = self.replayed.value
        if self.observed:
            row["observed"] = self.observed.value
        if self.verdict:
            row["verdict"] = self.verdict
        return row


def metric_of(name: str, metric: Json) -> Metric:
    def value(key: str) -> Value | None:
        if (part := metric.get(key)) is None:
            return None
        return Value(_value(part), _or(part.get("error", 0.0), math.inf), part.get("note", ""))

    simulated = None
    if part := metric.get("simulated"):
        low = _or(part["low"], math.nan)
        high = _or(part["high"], math.nan if math.isnan(low) else math.inf)
        simulated = Interval(
            _value(part), low, high, part.get("trusted", True), part.get("note", "")
        )
    return Metric(
        name,
        value("analytic"),
        simulated,
        value("replayed"),
        value("observed"),
        metric.get("verdict"),
        metric.get("reason", ""),
    )


@dataclass(frozen=True, eq=False)
class Curve:
    """P(X ≤ x) for a distribution, or a quantity over the steps x of a transient.

    `replayed` runs along `replayed_x` and the other arrays along `x`. A missing part is None.
    """

    name: str
    x: Floats
    discrete: bool = False
    analytic: Floats | None = None
    error: Floats | None = None
    simulated: Floats | None = None
    low: Floats | None = None
    high: Floats | None = None
    bracket_low: Floats | None = None
    bracket_high: Floats | None = None
    replayed_x: Floats | None = None
    replayed: Floats | None = None
    largest_distance: float | None = None
    largest_distance_at: float | None = None
    verdict: str | None = None
    reason: str = ""
    note: str = ""

    def columns(self) -> dict[str, Floats]:
        """The arrays along x."""
        arrays = {k: v for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        if self.replayed_x is not None and not np.array_equal(self.replayed_x, self.x):
            del arrays["replayed"]
        arrays.pop("replayed_x", None)
        return arrays


def curve_of(name: str, curve: Json) -> Curve:
    fields: dict[str, Any] = {
        key: np.array(value, dtype=float) if isinstance(value, list) else value
        for key, value in curve.items()
        if key in Curve.__dataclass_fields__
    }
    return Curve(name, **fields)
