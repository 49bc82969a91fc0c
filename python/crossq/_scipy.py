"""Frozen scipy.stats laws in crossq's syntax, without importing SciPy."""

from collections.abc import Callable
from typing import Any

# By SciPy's names for the families and their parameters, once `loc` is known to be 0.
_UNSHIFTED: dict[str, Callable[..., str]] = {
    "expon": lambda scale: f"exp(mean={scale!r})",
    "gamma": lambda a, scale: f"gamma(shape={a!r},scale={scale!r})",
    "erlang": lambda a, scale: f"gamma(shape={a!r},scale={scale!r})",
    "chi2": lambda df, scale: f"gamma(shape={df / 2!r},scale={2 * scale!r})",
    "lognorm": lambda s, scale: f"lognormal(median={scale!r},sigma={s!r})",
    "weibull_min": lambda c, scale: f"weibull(shape={c!r},scale={scale!r})",
    "pareto": lambda b, scale: f"pareto(shape={b!r},scale={scale!r})",
    "poisson": lambda mu, scale: f"poisson(mean={mu!r})",
    "binom": lambda n, p, scale: f"binom(n={n!r},p={p!r})",
    "bernoulli": lambda p, scale: f"binom(n=1,p={p!r})",
}

_SHIFTED: dict[str, Callable[..., str]] = {
    "uniform": lambda loc, scale: f"uniform({loc!r},{loc + scale!r})",
    "randint": lambda low, high, loc, scale: f"du({low + loc!r},{high - 1 + loc!r})",
    # SciPy's geometric law starts at 1.
    "geom": lambda p, loc, scale: f"geom(p={p!r},min={loc + 1!r})",
    "nbinom": lambda n, p, loc, scale: f"negbin(r={n!r},p={p!r},min={loc!r})",
}


def is_scipy_law(value: Any) -> bool:
    return type(value).__module__.startswith("scipy.stats")


def law_text(law: Any) -> str:
    """Raises ValueError for a family or a shift that crossq does not have."""
    family = getattr(law, "dist", law)
    if hasattr(family, "xk"):
        shift = float(law.support()[0] - family.xk.min())
        pairs = zip(family.xk.tolist(), family.pk.tolist(), strict=True)
        return "pmf({})".format(",".join(f"{x + shift!r}:{p!r}" for x, p in pairs))
    if family is law:
        raise ValueError("a scipy.stats law must be frozen, as in scipy.stats.expon(scale=2)")
    if family.name not in _UNSHIFTED and family.name not in _SHIFTED:
        known = ", ".join(sorted([*_UNSHIFTED, *_SHIFTED]))
        raise ValueError(
            f"crossq has no law for scipy.stats.{family.name}; use one of {known}, "
            "or crossq.empirical(samples)"
        )
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1, **dict(zip(names, law.args, strict=False)), **law.kwds}
    try:
        parameters = {name: float(value) for name, value in given.items()}
    except TypeError:
        raise ValueError(f"scipy.stats.{family.name} must have one number a parameter") from None
    if family.name in _SHIFTED:
        return _SHIFTED[family.name](**parameters)
    if (loc := parameters.pop("loc")) != 0:
        raise ValueError(
            f"scipy.stats.{family.name} has loc={loc}, but crossq has no shifted form of it; "
            "name the scale with scale=, or fit with floc=0"
        )
    return _UNSHIFTED[family.name](**parameters)
