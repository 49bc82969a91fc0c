"""M/M/1 at load 0.9 on Cimba's engine, through its Python package, on one thread."""

import cimba
from timing import report

CUSTOMERS = 10_000_000
RATE = 0.9


class Station(cimba.Model):
    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1 / RATE)
    work: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1.0)
    line: cimba.Container
    wait: cimba.Output[float]

    @cimba.process
    def arrive(self) -> None:
        while True:
            cimba.hold(self.gap.next())
            self.line.put(1)

    @cimba.process
    def serve(self) -> None:
        while True:
            self.line.get(1)
            cimba.hold(self.work.next())

    @cimba.on_end
    def apply_littles_law(self) -> None:
        self.wait = self.line.mean_level() / RATE


def mean_wait(customers: int) -> float:
    station = Station()
    window = cimba.Window(warmup=0, duration=customers / RATE)
    results = cimba.Experiment(station, replications=1, window=window, seed=1).run()
    return float(results[station].wait.values.mean())


mean_wait(10)
report(lambda: mean_wait(CUSTOMERS), CUSTOMERS)
