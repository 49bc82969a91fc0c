"""M/M/1 at load 0.9 in Ciw."""

import statistics

import ciw
from timing import report

CUSTOMERS = 150_000


def mean_wait() -> float:
    ciw.seed(1)
    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(rate=0.9)],
            service_distributions=[ciw.dists.Exponential(rate=1.0)],
            number_of_servers=[1],
        )
    )
    simulation.simulate_until_max_customers(CUSTOMERS)
    return statistics.fmean(record.waiting_time for record in simulation.get_all_records())


report(mean_wait, CUSTOMERS)
