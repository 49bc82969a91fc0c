"""Gamma/M/1 at load 0.8, with gaps of cv 1.5, in most-queue."""

from most_queue.theory.fifo.gi_m_1 import GIM1Calc
from timing import report

MEAN = 1.25
CV = 1.5


def mean_wait() -> float:
    queue = GIM1Calc()
    queue.set_sources([MEAN, MEAN**2 * (1 + CV**2), MEAN**3 * (1 + CV**2) * (1 + 2 * CV**2)])
    queue.set_servers(1.0)
    return float(queue.get_w(1)[0])


report(mean_wait, calls=100)
