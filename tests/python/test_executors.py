"""Results through executors equal the local ones, bit for bit."""

import json
import multiprocessing
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from distributed import Client

import crossq

MODEL = {"arrival": "gamma(mean=1,cv=1.5)", "service": "erlang(k=2,mean=0.5)"}
SWEEP = {**MODEL, "load": "{r}", "vary": "r=0.5:0.9:0.1", "validate": True}
CALLS = {
    "kernel": (crossq.validate, {**MODEL, "quantile": 0.9}),
    "events": (crossq.simulate, {**MODEL, "batch": 3, "room": 5, "customers": 500_000}),
    "transient": (crossq.simulate, {**MODEL, "transient": 20}),
    "samples": (crossq.simulate, {**MODEL, "service": crossq.empirical([0.1, 0.2, 0.9])}),
    "sweep": (crossq.sweep, SWEEP),
}


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


@pytest.mark.parametrize("name", CALLS)
def test_threads(name):
    run, settings = CALLS[name]
    with Counting(2) as pool:
        assert run(**settings, executor=pool) == run(**settings)
    assert pool.submitted > 1


@pytest.mark.parametrize("start", ["spawn", "fork"])
def test_processes(start):
    local = crossq.sweep(**SWEEP)
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        assert crossq.sweep(**SWEEP, executor=pool) == local


def test_what_is_no_executor_is_refused():
    with pytest.raises(ValueError, match="Dask client"):
        crossq.simulate(**MODEL, executor=4)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A client of a scheduler on loopback, and the processes of its two workers by name."""
    folder = tmp_path_factory.mktemp("cluster")
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", folder / "scheduler.json"]
    with ExitStack() as cleanup:

        def start(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *common],
                cwd=folder,
                stderr=subprocess.DEVNULL,
            )
            cleanup.callback(process.wait)
            cleanup.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = {
            name: start("worker", "--name", name, "--nthreads", "1", "--no-nanny")
            for name in ("kept", "killed")
        }
        client = cleanup.enter_context(Client(scheduler_file=folder / "scheduler.json", timeout=90))
        client.wait_for_workers(2, timeout=90)
        yield client, workers


def test_the_command_reaches_a_scheduler(cluster, command, tmp_path, monkeypatch):
    client, _ = cluster
    # The workers run in another folder, and must still find this file.
    monkeypatch.chdir(tmp_path)
    (tmp_path / "times.csv").write_text("0.1\n0.2\n0.9\n")
    model = ["--arrival", "exp(mean=1)", "--service", "empirical(times.csv)", "--json"]
    for arguments in (["validate", *model], ["sweep", *model, "--vary", "load=0.3,0.6"]):
        remote = command(*arguments, "--scheduler", client.scheduler.address)
        assert remote.returncode == 0, remote.stderr
        assert remote.stdout == command(*arguments).stdout
        assert json.loads(remote.stdout)["complete"]
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 2


def test_killing_a_worker_in_mid_run_loses_nothing(cluster):
    client, workers = cluster
    settings = {**SWEEP, "vary": "r=0.5:0.8:0.02", "customers": 20_000_000}
    killed_at_work = threading.Event()

    def tasks_of_the_doomed(dask_scheduler):
        return sum(len(w.processing) for w in dask_scheduler.workers.values() if w.name == "killed")

    def kill_when_busy():
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            if client.run_on_scheduler(tasks_of_the_doomed) > 1:
                workers["killed"].kill()
                killed_at_work.set()
                return

    killer = threading.Thread(target=kill_when_busy)
    killer.start()
    remote = crossq.sweep(**settings, executor=client)
    killer.join()
    assert killed_at_work.is_set()
    assert len(remote) == 16
    assert remote == crossq.sweep(**settings)
    assert crossq.simulate(**MODEL, executor=client) == crossq.simulate(**MODEL)
