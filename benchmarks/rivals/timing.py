"""How every rival reports to benchmarks/programs.py."""

import json
import time
from collections.abc import Callable


def report(find_mean_wait: Callable[[], float], customers: int = 0, calls: int = 1) -> None:
    start = time.process_time()
    for _ in range(calls):
        mean_wait = find_mean_wait()
    seconds = (time.process_time() - start) / calls
    print(json.dumps({"seconds": seconds, "mean_wait": float(mean_wait), "customers": customers}))
