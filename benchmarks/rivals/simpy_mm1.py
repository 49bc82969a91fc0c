"""M/M/1 at load 0.9 in SimPy. Two processes and a store are faster than a process a customer."""

import random
from collections.abc import Generator

import simpy
from timing import report

CUSTOMERS = 500_000


def arrive(world: simpy.Environment, line: simpy.Store) -> Generator[simpy.Event, None, None]:
    for _ in range(CUSTOMERS):
        yield world.timeout(random.expovariate(0.9))
        line.put(world.now)


def serve(world: simpy.Environment, line: simpy.Store) -> Generator[simpy.Event, float, float]:
    total = 0.0
    for _ in range(CUSTOMERS):
        arrival = yield line.get()
        total += world.now - arrival
        yield world.timeout(random.expovariate(1.0))
    return total / CUSTOMERS


def mean_wait() -> float:
    random.seed(1)
    world = simpy.Environment()
    line = simpy.Store(world)
    world.process(arrive(world, line))
    return float(world.run(until=world.process(serve(world, line))))


report(mean_wait, CUSTOMERS)
