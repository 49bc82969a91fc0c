"""Results, each a view of the JSON that the program prints."""

from __future__ import annotations

import copy
import json
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from crossq import _core, _plots, _views
from crossq._parts import Curve, Floats, Json, Metric, curve_of, metric_of
from crossq._views import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

T = TypeVar("T")


def _look_up(items: Mapping[str, T], name: str) -> T:
    if name not in items:
        raise KeyError(f"this result has no {name!r}; it has {', '.join(items) or 'none'}")
    return items[name]


def _metrics_in(part: Json) -> dict[str, Metric]:
    return {name: metric_of(name, metric) for name, metric in part.get("metrics", {}).items()}


def _frame(table: Any) -> DataFrame:
    from pandas import DataFrame

    return DataFrame(table)


class _Document(ABC):
    def __init__(self, document: Json, text: str | None = None) -> None:
        self._document = document
        self._text = text

    @abstractmethod
    def _rows(self) -> list[Row]: ...

    def _heading(self) -> list[str]:
        lines = []
        if model := self._document.get("model"):
            lines.append(f"{model['notation']}, load {model.get('load') or 0:.4g}")
        if self.verdict:
            lines.append(f"{self.verdict.capitalize()}. {self.reason}")
        if not self.complete:
            lines.append("Incomplete: the accuracy that was asked for was not reached.")
        return lines

    def _notes(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]

    @property
    def verdict(self) -> str | None:
        """One of agree, disagree and inconclusive; None if nothing was compared."""
        return self._document.get("verdict")

    @property
    def reason(self) -> str:
        return str(self._document.get("reason", ""))

    @property
    def complete(self) -> bool:
        """False if something that was asked for is missing or too coarse."""
        return bool(self._document.get("complete", True))

    @property
    def warnings(self) -> list[str]:
        return list(self._document.get("warnings", []))

    def to_dict(self) -> Json:
        """The JSON that the program prints."""
        return copy.deepcopy(self._document)

    def to_frame(self) -> DataFrame:
        return _frame(self._rows())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON, whole or not at all, for crossq.load to open."""
        _core.write_file(os.fsencode(path), json.dumps(self._document).encode() + b"\n")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Document) and self._document == other._document

    def __repr__(self) -> str:
        return (self._text or _views.as_text(self._heading(), self._rows(), self._notes())).rstrip()

    def _repr_html_(self) -> str:
        return _views.as_html(self._heading(), self._rows(), self._notes())


class Result(_Document):
    """What solve, simulate or validate found. result["wait.mean"] is a Metric."""

    def __getitem__(self, name: str) -> Metric:
        return _look_up(self.metrics, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self.metrics)

    @property
    def metrics(self) -> dict[str, Metric]:
        return _metrics_in(self._document)

    @property
    def distributions(self) -> dict[str, Curve]:
        return self._curves("distributions")

    @property
    def transient(self) -> dict[str, Curve]:
        return self._curves("transient")

    @property
    def model(self) -> Json:
        return self._part("model")

    @property
    def method(self) -> Json:
        return self._part("method")

    @property
    def run(self) -> Json:
        return self._part("run")

    @property
    def bounds(self) -> Json:
        return self._part("bounds")

    @property
    def trace(self) -> Json:
        return self._part("trace")

    @property
    def claims(self) -> list[Json]:
        return copy.deepcopy(list(self._document.get("claims", [])))

    def to_frame(self, curve: str | None = None) -> DataFrame:
        """A row for each metric, or for each point of the named distribution or transient."""
        if curve is None and (self.metrics or not self.transient):
            return _frame(self._rows()).set_index("metric")
        return _frame(self._curve(curve).columns()).set_index("x")

    def plot(self, curve: str | None = None, ax: Axes | None = None) -> Axes:
        """Draws the named distribution or transient, by default the first."""
        if not isinstance(curve, str | None):
            raise ValueError("the first argument names a curve; pass axes as ax=")
        found = self._curve(curve)
        if found.name in self.transient:
            return _plots.plot_curve(found, "step", found.name, False, ax)
        is_time = "size" not in found.name and "length" not in found.name
        unit = self.model.get("time_unit", "time units") if is_time else "customers"
        return _plots.plot_curve(found, f"x ({unit})", f"P({found.name} ≤ x)", found.discrete, ax)

    def _part(self, key: str) -> Json:
        return copy.deepcopy(dict(self._document.get(key, {})))

    def _curves(self, key: str) -> dict[str, Curve]:
        return {name: curve_of(name, curve) for name, curve in self._document.get(key, {}).items()}

    def _curve(self, name: str | None) -> Curve:
        curves = self.transient | self.distributions
        return _look_up(curves, name or next(iter(curves), "wait"))

    def _rows(self) -> list[Row]:
        if self.transient and not self.metrics:
            return [
                {"metric": f"{name} at step {curve.x[-1]:.0f}"}
                | {key: float(values[-1]) for key, values in curve.columns().items() if key != "x"}
                for name, curve in self.transient.items()
            ]
        return [{"metric": name, **metric.columns()} for name, metric in self.metrics.items()]

    def _notes(self) -> list[str]:
        notes = [f"Claim on {claim['metric']}: {claim['verdict']}." for claim in self.claims]
        for name, metric in self.metrics.items():
            parts = (metric.analytic, metric.simulated)
            notes += [f"{name}: {part.note}." for part in parts if part and part.note]
        return [*self.trace.get("explanation", []), *notes, *super()._notes()]


class Sweep(_Document):
    """A grid of results. sweep["wait.mean"] and sweep[NAME] are arrays over its points."""

    def __len__(self) -> int:
        return len(self._document["points"])

    def __getitem__(self, column: str) -> Any:
        rows = self._rows()
        _look_up({name: None for row in rows for name in row}, column)
        return np.array([row.get(column, np.nan) for row in rows])

    @property
    def points(self) -> list[Json]:
        return copy.deepcopy(list(self._document["points"]))

    @property
    def minimum(self) -> Json | None:
        """The best point, if minimize named a metric."""
        return copy.deepcopy(self._document.get("minimum"))

    def plot(self, metric: str | None = None, ax: Axes | None = None, x: str | None = None) -> Axes:
        """The metric against the varied name `x`, with a line for each value of the others."""
        metric = metric or (self.minimum or {}).get("metric", "wait.mean")
        axes = self._document["axes"]
        x = x or max(axes, key=lambda name: len(axes[name]))
        _look_up(axes, x)
        lines: dict[str, list[tuple[Any, Metric]]] = {}
        for point in self._document["points"]:
            if metrics := _metrics_in(point):
                label = ", ".join(f"{k} = {v}" for k, v in point["values"].items() if k != x)
                lines.setdefault(label, []).append((point["values"][x], _look_up(metrics, metric)))
        return _plots.plot_sweep(lines, x, metric, ax)

    def _rows(self) -> list[Row]:
        rows = []
        for point in self._document["points"]:
            row = dict(point["values"])
            row.setdefault("load", point.get("load"))
            for name, metric in _metrics_in(point).items():
                cells = metric.columns()
                main = next((k for k in ("analytic", "simulated", "replayed") if k in cells), None)
                row |= {name if k == main else f"{name}.{k}": v for k, v in cells.items()}
            row |= {f"bounds.{name}": value for name, value in point.get("bounds", {}).items()}
            row |= {key: point[key] for key in ("verdict", "status", "message") if key in point}
            rows.append(row)
        return rows


class Comparison(_Document):
    """The mean wait by each method, with its error and time."""

    @property
    def methods(self) -> list[Json]:
        return copy.deepcopy(self._rows())

    def plot(self, ax: Axes | None = None) -> Axes:
        return _plots.plot_times({row["name"]: row["seconds"] for row in self._rows()}, ax)

    def _rows(self) -> list[Row]:
        return list(self._document["methods"])


class Inspection(_Document):
    """What was read from a trace."""

    @property
    def trace(self) -> Json:
        return copy.deepcopy(dict(self._document["trace"]))

    def plot(self, ax: Axes | None = None) -> Axes:
        windows = self.trace["windows"]
        rate: Floats = np.array(windows["rate"], dtype=float)
        return _plots.plot_rate(np.arange(len(rate), dtype=float) * windows["width"], rate, ax)

    def _rows(self) -> list[Row]:
        trace = self.trace
        figures = {key: trace.get(key) for key in ("rows", "span", "rate", "load", "ties")}
        for series in ("gaps", "services"):
            if series in trace:
                figures |= {f"{series}.{key}": trace[series][key] for key in ("mean", "cv")}
        return [{"figure": k, "value": v} for k, v in (trace["reading"] | figures).items()]


def load(path: str | os.PathLike[str]) -> Result | Sweep | Comparison | Inspection:
    """Opens a result that --json, --output or save() wrote."""
    try:
        document = json.loads(Path(path).read_bytes())
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot read {os.fspath(path)!r} as a JSON result: {error}") from None
    found = document.get("format") if isinstance(document, dict) else None
    if not isinstance(found, int) or not {"model", "points", "trace"} & set(document):
        raise ValueError(f"{os.fspath(path)!r} is no result of crossq; save one with --json")
    if not 1 <= found <= _core.json_format:
        raise ValueError(
            f"{os.fspath(path)!r} has format {found}, and this crossq reads up to format "
            f"{_core.json_format}; upgrade it"
        )
    if document.get("command") == "sweep":
        return Sweep(document)
    if document.get("command") == "compare":
        return Comparison(document)
    return Inspection(document) if document.get("command") == "inspect" else Result(document)
