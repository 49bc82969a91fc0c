"""The manual's C++ compiles against the installed library, and its Python and notebooks run."""

import shutil
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from manual import FENCED, PAGES, ROOT, page_id


def blocks(page, wanted):
    found = FENCED.findall(page.read_text(encoding="utf-8"))
    return [code for language, code in found if language == wanted and "# not run" not in code]


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_cpp_guide_compiles_and_prints_what_it_says(tmp_path):
    page = ROOT / "docs/guides/cpp.md"
    (tmp_path / "CMakeLists.txt").write_text(blocks(page, "cmake")[0])
    (tmp_path / "main.cpp").write_text("\n".join(blocks(page, "cpp")))
    run(tmp_path, "cmake", "-S.", "-Bbuild", f"-DCMAKE_PREFIX_PATH={ROOT / 'build/installed'}")
    run(tmp_path, "cmake", "--build", "build")
    assert run(tmp_path, tmp_path / "build/example") == blocks(page, "text")[0]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=page_id)
def test_the_python_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    run(tmp_path, sys.executable, "page.py")


@pytest.mark.parametrize("name", ["recursion", "trace"])
def test_a_notebook_runs_and_draws(name, tmp_path):
    notebook = nbformat.read(ROOT / f"examples/notebooks/{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"image/png", "text/html"} <= {kind for out in outputs for kind in out.get("data", {})}
