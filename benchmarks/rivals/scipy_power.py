"""The wide lattice at load 0.95 by the power method, with FFT convolution and the usual stop."""

from typing import Any

import numpy as np
from scipy import signal, stats
from timing import report

NEGLIGIBLE = 1e-16


def negative_binomial(mean: float, cv: float) -> Any:
    p = 1 / (mean * cv**2)
    law = stats.nbinom(mean * p / (1 - p), p)
    return law.pmf(np.arange(law.isf(NEGLIGIBLE) + 1))


def mean_wait() -> float:
    gap = negative_binomial(100, 1)
    step = signal.fftconvolve(negative_binomial(95, 0.5), gap[::-1])
    zero = len(gap) - 1
    wait = np.ones(1)
    mean = 0.0
    while True:
        backlog = signal.fftconvolve(wait, step)
        backlog[zero] += backlog[:zero].sum()
        wait = backlog[zero : np.flatnonzero(backlog > NEGLIGIBLE)[-1] + 1]
        wait /= wait.sum()
        before, mean = mean, float((wait * np.arange(len(wait))).sum())
        if abs(mean - before) < 1e-6:
            return mean


report(mean_wait)
