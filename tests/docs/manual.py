"""The pages of the manual, and the commands that they show."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
FENCED = re.compile(r"^ *```(\w*)[^\n]*\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
# The program at the start of a line or of a pipe's stage, perhaps after VARIABLE=value.
CALLS_CROSSQ = re.compile(r"(?:^|[|;&]\s*)(?:\w+=\S*\s+)*(?:crossq|scripts/run)(?:\s|$)")
WRITES_INPUT = re.compile(r"(?:printf|echo|cat|mkdir|gzip)\s")


@dataclass
class Command:
    text: str
    exit_code: int


def page_id(page):
    return str(page.relative_to(ROOT))


def prose(page):
    """The page without its code."""
    return re.sub(r"`[^`]*`", "", FENCED.sub("", page.read_text(encoding="utf-8")))


def statements(block):
    """The block's lines, with continued lines and here-documents joined."""
    lines = iter(block.replace("\\\n", " ").splitlines())
    for line in lines:
        statement = [line.strip()]
        if here := re.search(r"<<-?\s*['\"]?(\w+)", line):
            for body in lines:
                statement.append(body)
                if body.strip() == here[1]:
                    break
        yield statement


def commands(text):
    """The crossq commands in the sh blocks, and those that write files for them."""
    found = []
    for language, block in FENCED.findall(text):
        if language != "sh" or block.lstrip().startswith("# not run"):
            continue
        for first, *rest in statements(block):
            if first.startswith("#") or not (
                CALLS_CROSSQ.search(first) or WRITES_INPUT.match(first)
            ):
                continue
            code = re.search(r"#\s*exits (\d+)", first)
            found.append(Command("\n".join([first, *rest]), int(code[1]) if code else 0))
    return found


def stand_in_for_run_script(folder, program):
    """Makes scripts/run call the program that is already built."""
    script = folder / "scripts" / "run"
    script.parent.mkdir()
    script.write_text(
        "#!/bin/sh\n[ $# -gt 0 ] || set -- validate examples/histograms.toml\n"
        f'exec {shlex.quote(str(program))} "$@"\n'
    )
    script.chmod(0o755)
