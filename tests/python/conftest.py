import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture
def command():
    """Runs the crossq command that pip installed."""

    def run(*arguments):
        program = Path(sys.executable).with_name("crossq")
        return subprocess.run([program, *arguments], capture_output=True, text=True, timeout=120)

    return run
