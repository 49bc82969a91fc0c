"""Draws on Matplotlib axes. Matplotlib is imported only when a figure is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from crossq._parts import Curve, Floats, Metric

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
_BLUE, _ORANGE, _GREEN = "#0072B2", "#E69F00", "#009E73"


def _literal(text: str) -> str:
    """Keeps Matplotlib from reading users' text as a formula."""
    return text.replace("$", r"\$")


def _axes(ax: Axes | None, x_label: str, y_label: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    ax.set(xlabel=_literal(x_label), ylabel=_literal(y_label))
    return ax


def plot_law(x: Floats, cdf: Floats, steps: bool, ax: Axes | None, style: dict[str, Any]) -> Axes:
    ax = _axes(ax, "x", "P(X ≤ x)")
    ax.plot(x, cdf, **{"drawstyle": "steps-post" if steps else "default", **style})
    return ax


def plot_curve(curve: Curve, x_label: str, y_label: str, steps: bool, ax: Axes | None) -> Axes:
    ax = _axes(ax, x_label, y_label)
    drawstyle = "steps-post" if steps else "default"
    if curve.low is not None and curve.high is not None and curve.simulated is not None:
        band: dict[str, Any] = {"color": _ORANGE, "alpha": 0.35, "linewidth": 0}
        ax.fill_between(curve.x, curve.low, curve.high, step="post" if steps else None, **band)
        ax.plot(curve.x, curve.simulated, color=_ORANGE, drawstyle=drawstyle, label="simulated")
    if curve.analytic is not None:
        ax.plot(curve.x, curve.analytic, "--", color=_BLUE, drawstyle=drawstyle, label="analytic")
    if curve.replayed is not None and curve.replayed_x is not None:
        ax.plot(
            curve.replayed_x, curve.replayed, color=_GREEN, drawstyle=drawstyle, label="replayed"
        )
    ax.legend()
    return ax


def plot_sweep(
    lines: Mapping[str, Sequence[tuple[Any, Metric]]], x_label: str, metric: str, ax: Axes | None
) -> Axes:
    """A line of computed values for each label, and the simulated ones with their intervals."""
    ax = _axes(ax, x_label, metric)
    for label, points in lines.items():
        exact = [(x, value.value) for x, m in points if (value := m.analytic or m.replayed)]
        (line,) = ax.plot([x for x, _ in exact], [y for _, y in exact], ".-", label=_literal(label))
        if seen := [(x, m.simulated) for x, m in points if m.simulated]:
            x_values = [x for x, _ in seen]
            ax.plot(x_values, [s.value for _, s in seen], "x", color=line.get_color())
            lows, highs = [s.low for _, s in seen], [s.high for _, s in seen]
            ax.vlines(x_values, lows, highs, color=line.get_color())
    if len(lines) > 1:
        ax.legend()
    return ax


def plot_times(seconds: Mapping[str, float], ax: Axes | None) -> Axes:
    ax = _axes(ax, "seconds", "")
    ax.barh([*seconds], [*seconds.values()], color=_BLUE, log=True)
    return ax


def plot_rate(times: Floats, rate: Floats, ax: Axes | None) -> Axes:
    ax = _axes(ax, "time since the first arrival", "arrivals per unit of time")
    ax.plot(times, rate, color=_BLUE, drawstyle="steps-post")
    return ax
