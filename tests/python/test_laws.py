import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import crossq


def test_the_recursion_gives_the_waits_worked_by_hand():
    # C is -2 or +1, each half the time: customers 2, 3 and 4 wait 1/2, 3/4 and 7/8.
    A, B, W = crossq.det(2), crossq.pmf({0: 0.5, 3: 0.5}), crossq.det(0)
    means = []
    for _ in range(3):
        W = crossq.maximum(W + B - A, 0)
        means.append(W.mean())
    assert means == [0.5, 0.75, 0.875]


def test_the_algebra_of_two_dice():
    die = crossq.du(1, 6)
    assert (die + die).pmf(7) == pytest.approx(6 / 36)
    assert (die - die).cdf([-6, 0, 5]) == pytest.approx([0, 21 / 36, 1])
    assert (7 - die).mean() == pytest.approx(3.5)
    assert (np.float64(2) * die).values.tolist() == [2, 4, 6, 8, 10, 12]
    assert crossq.maximum(die, die).pmf(6) == pytest.approx(11 / 36)
    assert crossq.minimum(die, 2).mean() == pytest.approx(11 / 6)
    assert die.given(lambda k: k > 4).mean() == pytest.approx(5.5)
    assert die.pi(3).pmf(3) == pytest.approx(0.5)
    assert die.sum_of(3).variance() == pytest.approx(3 * 35 / 12)
    assert (die + 0).quantile(0.5) == 3
    assert crossq.mix((Fraction(1, 4), die - 7), (0.75, 0)).mean() == pytest.approx(-3.5 / 4)


def test_tenths_add_exactly():
    assert (crossq.det(0.1) + 0.2 - crossq.det(0.3)).values.tolist() == [0]


def test_a_continuous_law_must_be_discretised_first():
    law = crossq.exp(mean=2)
    with pytest.raises(ValueError, match="discretised"):
        law + 1
    assert (law.discretised(0.25) + 1).mean() == pytest.approx(3)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.expon(scale=2),
        stats.gamma(0.5, scale=3),
        stats.gamma(2, 0, 3),
        stats.erlang(3, scale=0.5),
        stats.chi2(3),
        stats.uniform(1, 4),
        stats.lognorm(0.7, scale=2),
        stats.weibull_min(1.5, scale=2),
        stats.pareto(3.5, scale=2),
        stats.poisson(4),
        stats.binom(10, 0.3),
        stats.bernoulli(0.25),
        stats.geom(0.2),
        stats.geom(0.2, loc=-1),
        stats.nbinom(2.5, 0.4, loc=2),
        stats.randint(2, 9, loc=1),
        stats.rv_discrete(values=([1, 4], [0.25, 0.75]))(loc=1),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_a_frozen_law_keeps_scipys_values(frozen):
    law = crossq.Law(frozen)
    x = np.array([0, 0.5, 1, 2.5, 4, 9])
    assert law.cdf(x) == pytest.approx(frozen.cdf(x), abs=1e-12)
    assert (law.mean(), law.variance()) == pytest.approx((frozen.mean(), frozen.var()))


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.expon(2), "loc=2"),
        (stats.norm(5), "no law for scipy.stats.norm"),
        (stats.expon, "frozen"),
        ([1, 2], "empirical"),
        ("exp(10)", "rate"),
    ],
)
def test_what_is_no_law_is_refused(law, message):
    with pytest.raises(ValueError, match=message):
        crossq.Law(law)


def test_samples_and_counts_make_laws(tmp_path):
    assert crossq.empirical(np.array([1.5, 1.5, 6])).mean() == pytest.approx(3)
    assert crossq.histogram([1, 5], [3, 1]).mean() == pytest.approx(2)
    path = tmp_path / "a (1), b.csv"
    path.write_text("x,my y\n1,2\n3,6\n")
    assert crossq.empirical(path, column="my y").mean() == pytest.approx(4)
    with pytest.raises(ValueError, match="nan"):
        crossq.empirical([1, math.nan])


def test_a_computed_law_serves_as_a_service_time():
    service = crossq.du(0, 9).sum_of(5)
    # Pollaczek-Khinchine, with E[B] = 22.5 and Var B = 41.25.
    expected = 0.02 * (41.25 + 22.5**2) / (2 * (1 - 0.45))
    result = crossq.solve(arrival=stats.expon(scale=50), service=service)
    assert result["wait.mean"].analytic.value == pytest.approx(expected, rel=1e-12)


def test_laws_pickle():
    laws = [crossq.gamma(mean=1, cv=2), crossq.du(1, 4) - 9, crossq.empirical([1, 2, 6])]
    means = [pickle.loads(pickle.dumps(law)).mean() for law in laws]
    assert means == pytest.approx([1, -6.5, 3])
