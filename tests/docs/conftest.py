import os
import shutil
import subprocess
from pathlib import Path

import pytest

from manual import ROOT, stand_in_for_run_script


@pytest.fixture(scope="session")
def program():
    path = Path(os.environ.get("CROSSQ_PROGRAM", ROOT / "build/release/crossq")).resolve()
    assert path.is_file(), f"{path} is not there: build it, or set CROSSQ_PROGRAM"
    return path


@pytest.fixture
def shell(program, tmp_path):
    """Runs a command line in a scratch folder that has the examples, with crossq on the PATH."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "crossq").symlink_to(program)
    stand_in_for_run_script(tmp_path, program)
    environment = {**os.environ, "PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"}

    def run(line):
        return subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=120,
        )

    return run
