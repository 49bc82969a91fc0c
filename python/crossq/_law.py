"""Laws as values, with the algebra of discrete-time analysis."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crossq import _core, _plots, _scipy
from crossq._tables import MemoryFiles, memory_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Floats = NDArray[np.float64]

_MOST_SPELLED_OUT = 20


def number_text(value: Any) -> str:
    """Every digit of a Python or NumPy number."""
    if isinstance(value, Fraction | Integral | np.floating):
        return str(value)
    return repr(float(value))


def _each(function: Callable[[float], float], x: ArrayLike) -> Any:
    values = np.asarray(x, dtype=float)
    if np.isnan(values).any():
        raise ValueError("the argument must be a number, but was nan")
    results = np.vectorize(function, otypes=[float])(values)
    return results if results.ndim else float(results)


class Law:
    """The law of a time, from text such as "du(1,9)", a number, or a frozen scipy.stats law.

    Discrete laws add, subtract and condition like random variables, and the operands of a sum are
    independent. A continuous law does so once it is `discretised`.
    """

    # Lets NumPy's numbers leave arithmetic to this class.
    __array_ufunc__ = None

    _law: _core.Law | _core.LatticeLaw
    _text: str | None
    _files: MemoryFiles

    def __init__(self, law: Any) -> None:
        if isinstance(law, Law):
            self._law, self._text, self._files = law._law, law._text, law._files
        elif isinstance(law, str):
            self._parse(law, {})
        elif isinstance(law, Real):
            self._parse(f"det({number_text(law)})", {})
        elif _scipy.is_scipy_law(law):
            self._parse(_scipy.law_text(law), {})
        else:
            raise ValueError(
                f"a {type(law).__name__} is no law; give text such as 'exp(mean=1)', a frozen "
                "scipy.stats law, or crossq.empirical(samples)"
            )

    def _parse(self, text: str, files: MemoryFiles) -> None:
        self._law, notes = _core.parse_law(os.fsencode(text), _core.Settings(({}, [], b"", files)))
        self._text, self._files = text, files
        for note in notes:
            warnings.warn(note, stacklevel=3)

    def _spelled(self) -> tuple[str, MemoryFiles]:
        """The law in the command line's syntax, and the files in memory that it names."""
        if self._text is not None:
            return self._text, self._files
        if len(self.values) <= _MOST_SPELLED_OUT or self.values[0] < 0:
            pairs = zip(self.values.tolist(), self.probabilities.tolist(), strict=True)
            return "pmf({})".format(",".join(f"{x!r}:{p!r}" for x, p in pairs)), {}
        name, files = memory_file({"value": self.values, "count": self.probabilities})
        return f"histogram({name})", files

    @property
    def _lattice(self) -> _core.LatticeLaw:
        if isinstance(self._law, _core.LatticeLaw):
            return self._law
        if not self._law.is_discrete():
            raise ValueError(f"{self} is continuous; put it on a lattice with .discretised(step)")
        return self._law.lattice()

    def __reduce__(self) -> tuple[Any, ...]:
        if self._text is not None:
            return parsed, (self._text, self._files)
        return from_masses, (self.values, self.probabilities)

    def __str__(self) -> str:
        if self._text is None and len(self.values) > _MOST_SPELLED_OUT:
            return f"{len(self.values)} values from {self.values[0]:g} to {self.values[-1]:g}"
        return self._spelled()[0]

    def __repr__(self) -> str:
        return f"Law({str(self)!r})"

    @property
    def is_discrete(self) -> bool:
        return isinstance(self._law, _core.LatticeLaw) or self._law.is_discrete()

    @property
    def values(self) -> Floats:
        """Those with a positive probability, ascending."""
        return np.array(self._lattice.values())

    @property
    def probabilities(self) -> Floats:
        return np.array(self._lattice.probabilities())

    def mean(self) -> float:
        return self._law.mean()

    def variance(self) -> float:
        return self._law.variance()

    def sd(self) -> float:
        return math.sqrt(self.variance())

    def cv(self) -> float:
        return self._law.cv()

    def moment(self, order: int) -> float:
        """E[X^order]."""
        if order < 0:
            raise ValueError(f"a moment's order must be 0 or more, but was {order}")
        return self._law.moment(order)

    @overload
    def pmf(self, x: float) -> float: ...
    @overload
    def pmf(self, x: Iterable[float]) -> Floats: ...
    def pmf(self, x: Any) -> Any:
        """P(X = x)."""
        return _each(self._lattice.pmf, x)

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: Iterable[float]) -> Floats: ...
    def cdf(self, x: Any) -> Any:
        """P(X ≤ x)."""
        return _each(self._law.cdf, x)

    @overload
    def tail(self, x: float) -> float: ...
    @overload
    def tail(self, x: Iterable[float]) -> Floats: ...
    def tail(self, x: Any) -> Any:
        """P(X > x), with its digits however small it is."""
        return _each(self._law.tail, x)

    @overload
    def quantile(self, p: float) -> float: ...
    @overload
    def quantile(self, p: Iterable[float]) -> Floats: ...
    def quantile(self, p: Any) -> Any:
        """The least x with cdf(x) ≥ p."""
        if np.any(np.less(p, 0) | np.greater(p, 1)):
            raise ValueError(f"a quantile's level must be from 0 to 1, but was {p}")
        return _each(self._law.quantile, p)

    def probability(self, event: Callable[[float], Any]) -> float:
        return self._lattice.probability(lambda x: bool(event(x)))

    def given(self, event: Callable[[float], Any]) -> Law:
        """The law given an event, as in W.given(lambda k: k > 0)."""
        return _computed(self._lattice.given(lambda x: bool(event(x))))

    def pi(self, m: float = 0) -> Law:
        """The operator π_m, which moves all mass below m onto m."""
        return maximum(self, m)

    def sum_of(self, count: int) -> Law:
        """The sum of independent copies; `count * law` scales one copy instead."""
        return _computed(self._lattice.sum_of(count))

    def discretised(self, step: float, rounding: str = "mean", moments: int = 2) -> Law:
        """On the multiples of `step`. `rounding` is mean, down, up, nearest or moments."""
        law = self._law.law() if isinstance(self._law, _core.LatticeLaw) else self._law
        return _computed(law.discretised(step, rounding, moments))

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws P(X ≤ x); `style` goes to Matplotlib."""
        low, high = self.quantile(0), self.quantile(0.999)
        x = self.values if self.is_discrete else np.linspace(low, high, 400)
        x = x[x <= high]
        return _plots.plot_law(x, self.cdf(x), self.is_discrete, ax, style)

    def __add__(self, other: Any) -> Law:
        return _computed(self._lattice.plus(_operand(other)))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Law:
        return _computed(self._lattice.plus(_operand(other).times(-1)))

    def __rsub__(self, other: Any) -> Law:
        return (-self).__add__(other)

    def __neg__(self) -> Law:
        return self * -1

    def __mul__(self, factor: float) -> Law:
        if not isinstance(factor, Real):
            return NotImplemented
        if self._text is not None and factor > 0:
            return parsed(f"{number_text(factor)}*{self._text}", self._files)
        return _computed(self._lattice.times(float(factor)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Law:
        return self * (1 / divisor)


def parsed(text: str, files: MemoryFiles) -> Law:
    law = Law.__new__(Law)
    law._parse(text, files)
    return law


def from_masses(values: Iterable[float], masses: Iterable[float]) -> Law:
    return _computed(_core.LatticeLaw([*map(float, values)], [*map(float, masses)]))


def _computed(lattice: _core.LatticeLaw) -> Law:
    law = Law.__new__(Law)
    law._law, law._text, law._files = lattice, None, {}
    return law


def _operand(value: Any) -> _core.LatticeLaw:
    return (from_masses([float(value)], [1]) if isinstance(value, Real) else Law(value))._lattice


def maximum(x: Any, y: Any) -> Law:
    """The greater of two independent discrete laws, or of a law and a number."""
    return _computed(_operand(x).maximum(_operand(y)))


def minimum(x: Any, y: Any) -> Law:
    """The lesser of two independent discrete laws, or of a law and a number."""
    return _computed(_operand(x).minimum(_operand(y)))


def mix(*terms: Any) -> Law:
    """Each law with its probability: mix((0.3, A), (0.7, B)), or one list or dict of such pairs."""
    if len(terms) == 1 and not (isinstance(terms[0], tuple) and isinstance(terms[0][0], Real)):
        terms = tuple(terms[0].items() if isinstance(terms[0], Mapping) else terms[0])
    pairs = [(a, Law(b)) if isinstance(a, Real) else (b, Law(a)) for a, b in terms]
    if all(law.is_discrete for _, law in pairs) and any(law._text is None for _, law in pairs):
        return _computed(_core.LatticeLaw.mixture([(float(p), law._lattice) for p, law in pairs]))
    parts: list[str] = []
    files: MemoryFiles = {}
    for p, law in pairs:
        text, own_files = law._spelled()
        parts.append(f"{number_text(p)}:{text}")
        files |= own_files
    return parsed(f"mix({','.join(parts)})", files)
