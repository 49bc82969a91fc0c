"""M/M/1 at load 0.9 by Lindley's recursion, compiled with Numba."""

import numba
import numpy as np
from timing import report

CUSTOMERS = 100_000_000


@numba.njit
def mean_wait(random: np.random.Generator, customers: int) -> float:
    wait = total = 0.0
    for _ in range(customers):
        total += wait
        wait = max(0.0, wait + (random.exponential(1.0) - random.exponential(1 / 0.9)))
    return total / customers


mean_wait(np.random.default_rng(0), 1)
report(lambda: mean_wait(np.random.default_rng(1), CUSTOMERS), CUSTOMERS)
