"""Every command in the manual runs, and the lessons quote what their commands print."""

import re
from decimal import Decimal

import pytest

from manual import PAGES, ROOT, Command, commands, page_id, prose

NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?:e-?\d+)?")


def unsupported_figures(text, output):
    """The decimals of three digits or more in the text to which no number in the output rounds."""
    printed = {Decimal(figure) for figure in NUMBER.findall(output)}
    missing = []
    for figure in NUMBER.findall(text):
        quoted = Decimal(figure)
        _, digits, place = quoted.as_tuple()
        if "." not in figure or len(digits) < 3:
            continue
        if not any(abs(value - quoted) <= Decimal(5).scaleb(place - 1) for value in printed):
            missing.append(figure)
    return missing


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page.read_text(encoding="utf-8"))], ids=page_id
)
def test_the_commands_of_a_page_run(page, shell):
    output = ""
    for command in commands(page.read_text(encoding="utf-8")):
        done = shell(command.text)
        assert done.returncode == command.exit_code, f"{command.text}\n{done.stdout}{done.stderr}"
        output += done.stdout
    if page.parent.name == "lessons":
        assert unsupported_figures(prose(page), output) == []


def test_every_model_file_is_run_by_some_page():
    lines = [c.text for page in PAGES for c in commands(page.read_text(encoding="utf-8"))]
    models = [f"examples/{path.name}" for path in (ROOT / "examples").glob("*.toml")]
    assert len(models) >= 10
    assert [model for model in models if not any(model in line for line in lines)] == []


def test_commands_are_found_with_their_exit_codes():
    text = (
        "```sh\ncmake --build build\ncrossq solve \\\n--load 2  # exits 2\n"
        "gzip -dc a | crossq x\n```\n"
        "```sh\n# not run\ncrossq skipped\n```\n"
        "```text\ncrossq skipped\n```\n"
    )
    assert commands(text) == [
        Command("crossq solve  --load 2  # exits 2", 2),
        Command("gzip -dc a | crossq x", 0),
    ]


def test_a_misquoted_figure_is_noticed():
    assert unsupported_figures("1.415, not 1.416 or 0.5, in 2021", "1.41450029538") == ["1.416"]
