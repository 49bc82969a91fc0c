import json
import math
import os
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import crossq

# M/M/1 at load 1/2: E[W] = 1 and P(W > t) = exp(-t/2)/2.
MM1 = {"arrival": "exp(rate=0.5)", "service": "exp(rate=1)"}
MM1_FLAGS = ["--arrival", MM1["arrival"], "--service", MM1["service"]]

# By hand, the waits are 0, 2, 2 and 0.
TIMES, SERVICES = np.array([0, 1, 2, 10.0]), np.array([3, 1, 1, 2.0])
STAMPS = pd.Series(pd.Timestamp("2024-03-31 00:59:59") + pd.to_timedelta(TIMES, unit="s"))


def test_keywords_are_the_flags_and_the_dict_is_the_json(command):
    result = crossq.validate(**MM1, tail=[2, 0.5], seed=3, claim={"wait.mean": "1.00"})
    flags = ["--tail", "2,0.5", "--seed", "3", "--claim", "wait.mean=1.00", "--json"]
    assert result.to_dict() == json.loads(command("validate", *MM1_FLAGS, *flags).stdout)
    assert result.verdict == "agree"
    assert result["wait.tail(2)"].analytic.value == pytest.approx(math.exp(-1) / 2)


def test_bad_input_raises_the_command_lines_message(command):
    with pytest.raises(ValueError) as raised:
        crossq.solve(**MM1, load=1.5)
    done = command("solve", *MM1_FLAGS, "--load", "1.5")
    assert (done.returncode, done.stderr) == (2, f"crossq: error: {raised.value}\n")
    with pytest.raises(ValueError, match="did you mean 'arrival'"):
        crossq.solve(arival="det(1)")


def test_keywords_override_a_model_file():
    model = Path(__file__).parents[2] / "examples/histograms.toml"
    assert crossq.solve(model, **MM1)["wait.mean"].analytic.value == pytest.approx(1)


def test_phases_give_a_transient():
    phases = [{"customers": 2, "service": 3}, {"customers": 3, "service": 1}]
    result = crossq.solve(arrival=2, service=1, phases=phases)
    assert result.transient["wait.mean"].analytic == pytest.approx([0, 1, 2, 1, 0])


@pytest.mark.parametrize(
    ("trace", "settings"),
    [
        ((TIMES, SERVICES), {}),
        (np.column_stack([TIMES, SERVICES]), {}),
        ({"gap": np.diff(TIMES, prepend=0), "service": SERVICES}, {}),
        ((TIMES[::-1], SERVICES[::-1]), {}),
        ((TIMES.astype(np.int64) + 1_700_000_000_000_000_000, SERVICES), {}),
        ((STAMPS, pd.to_timedelta(SERVICES, unit="s")), {}),
        ((STAMPS.dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin"), SERVICES), {}),
        (pd.DataFrame({"service": SERVICES}, index=STAMPS), {}),
        (
            pd.DataFrame({"who": list('a,"\n'), "at": TIMES, "bytes": SERVICES * 8}),
            {"time_column": "at", "service_column": "bytes", "service_scale": 0.125},
        ),
    ],
)
def test_a_trace_in_memory_replays(trace, settings):
    assert crossq.simulate(trace=trace, **settings)["wait.mean"].replayed.value == 1


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ((TIMES, [3, math.nan, 1, 2]), "nan"),
        ((TIMES, np.ma.masked_equal(SERVICES, 1)), "masked"),
        ((TIMES, SERVICES[:3]), "equally long"),
        (np.array([TIMES, SERVICES]), "a row for each customer"),
    ],
)
def test_a_bad_trace_is_refused(trace, message):
    with pytest.raises(ValueError, match=message):
        crossq.simulate(trace=trace)


def test_an_infinite_moment_is_inf():
    result = crossq.solve(arrival="exp(mean=4)", service="pareto(shape=1.5,scale=1)")
    assert result["wait.mean"].analytic.value == math.inf


def test_curves_are_arrays_and_frames():
    result = crossq.solve(**MM1)
    wait = result.distributions["wait"]
    assert wait.analytic == pytest.approx(1 - np.exp(-wait.x / 2) / 2)
    assert wait.simulated is None
    assert result.to_frame().loc["wait.mean", "analytic"] == pytest.approx(1)
    assert result.to_frame("wait")["analytic"].tolist() == wait.analytic.tolist()


def test_a_sweep_gives_columns_and_marks_a_bad_point():
    sweep = crossq.sweep(**MM1, load="{r}", vary={"r": np.array([0.5, 0.75, 2])})
    assert sweep["wait.mean"] == pytest.approx([1, 3, math.nan], nan_ok=True)
    assert sweep.to_frame()["status"].tolist() == ["ok", "ok", "error"]


@pytest.mark.parametrize(
    "make",
    [
        lambda **more: crossq.validate(**MM1, **more),
        lambda **more: crossq.solve(arrival=2, service="du(0,3)", transient=5, **more),
        lambda **more: crossq.simulate(trace=(TIMES, SERVICES), **more),
        lambda **more: crossq.sweep(**MM1, vary="load=0.3,0.6", validate=True, **more),
        lambda **more: crossq.compare(**MM1, time_limit=0.5, **more),
        lambda **more: crossq.inspect((TIMES, SERVICES), **more),
    ],
)
def test_every_result_pickles_loads_and_shows(make, tmp_path):
    result = make(output=tmp_path / "written.json")
    result.save(tmp_path / "saved.json")
    for copy in (
        pickle.loads(pickle.dumps(result)),
        crossq.load(tmp_path / "written.json"),
        crossq.load(tmp_path / "saved.json"),
    ):
        assert (type(copy), copy) == (type(result), result)
        assert copy._repr_html_().count("<tr>") == len(copy.to_frame()) + 1 or copy.transient
        assert len(str(copy).splitlines()) > 1
        ax = Figure().subplots()
        assert copy.plot(ax=ax) is ax
        assert ax.has_data()


def test_names_stay_text_in_the_html_view():
    trace = {"<script>": TIMES, "service": SERVICES}
    html = crossq.inspect(trace, time_column="<script>")._repr_html_()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html


@pytest.mark.parametrize(
    ("text", "message"),
    [("[1]", "no result"), ("{", "cannot read"), ('{"format": 99, "model": {}}', "upgrade")],
)
def test_load_refuses_other_files(text, message, tmp_path):
    (tmp_path / "other.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        crossq.load(tmp_path / "other.json")


def test_a_long_call_lets_other_threads_run_and_answers_ctrl_c(tmp_path):
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer needs the GIL to send the signal.
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        crossq.simulate(**MM1, customers=10**14, output=tmp_path / "partial.json")
    assert crossq.load(tmp_path / "partial.json").run["ending"] == "interrupted"
