"""Reports render in a real browser that has no network."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

REPORTS = {
    "validate": "crossq validate examples/histograms.toml",
    "trace": "crossq validate examples/10-bursty-trace.toml",
    "transient": "crossq solve examples/04-overload.toml",
    "sweep": "crossq sweep examples/05-bounds.toml",
    "compare": "crossq compare --arrival 'du(1,9)' --service 'du(3,5)'",
    "inspect": "crossq inspect examples/bursty.csv",
}
OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
]
COLOR_SCHEMES = {"dark": 0, "light": 1}


def findings_in(folder, scheme):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if browser is None:
        pytest.skip("Chromium is not installed")
    shutil.copy(Path(__file__).with_name("probe.js"), folder)
    frames = [f'<iframe name="{name}" src="{name}.html" width="900"></iframe>' for name in REPORTS]
    probe = folder / "probe.html"
    probe.write_text(f'<!DOCTYPE html><script src="probe.js"></script><body>{"".join(frames)}')
    done = subprocess.run(
        [
            browser,
            "--headless",
            "--no-sandbox",  # The sandbox refuses to start as root.
            "--disable-gpu",
            "--allow-file-access-from-files",
            f"--user-data-dir={folder / 'profile'}",
            f"--blink-settings=preferredColorScheme={COLOR_SCHEMES[scheme]}",
            "--virtual-time-budget=20000",
            *OFFLINE,
            "--dump-dom",
            probe.as_uri(),
        ],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    body = re.search(r"<body>(\{.*\})</body>", done.stdout, re.DOTALL)
    assert body, done.stdout + done.stderr
    return json.loads(html.unescape(body[1]))


def brightness(color):
    return sum(map(int, re.findall(r"\d+", color))) / (3 * 255)


def test_the_figures_of_every_kind_of_report_render_offline(shell, tmp_path):
    for name, command in REPORTS.items():
        done = shell(f"{command} --report {name}.html --plot-dir {name}")
        assert done.returncode == (1 if name == "trace" else 0), done.stderr
    for scheme in COLOR_SCHEMES:
        findings = findings_in(tmp_path, scheme)
        for name in REPORTS:
            figures = findings[name]["figures"]
            assert findings[name]["outside"] == 0
            assert len(figures) == len(list((tmp_path / name).glob("*.svg"))) > 0
            for figure in figures:
                assert figure["width"] > 600 and figure["coloured"] > 10, (name, figure)
                assert figure["misplaced"] == [], (name, figure)
                contrast = brightness(figure["paper"]) - brightness(figure["ink"])
                assert (contrast if scheme == "light" else -contrast) > 0.7, (name, figure)
