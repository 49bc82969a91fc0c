"""A result's table as HTML for notebooks, or as plain text."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

Row = dict[str, Any]

_MOST_ROWS = 60


def _uncertainty(row: Row, column: str) -> float:
    if column in ("simulated", "low", "high") and "high" in row:
        return float(row["high"] - row["low"]) / 2
    return float(row.get("error") or 0) if column in ("analytic", "value") else 0


def _cell(row: Row, column: str) -> str:
    value = row.get(column)
    if not isinstance(value, float):
        return "" if value is None else str(value)
    digits = 2 if column == "error" else 10
    uncertainty = _uncertainty(row, column)
    if 0 < uncertainty < math.inf and 0 < abs(value) < math.inf:
        known = math.floor(math.log10(abs(value))) - math.floor(math.log10(uncertainty)) + 2
        digits = max(1, min(digits, known))
    return f"{value:.{digits}g}"


def _table(rows: Sequence[Row]) -> list[list[str]]:
    columns = [*dict.fromkeys(column for row in rows for column in row)]
    cells = [[_cell(row, column) for column in columns] for row in rows[:_MOST_ROWS]]
    if len(rows) > _MOST_ROWS:
        cells.append([f"{len(rows) - _MOST_ROWS} more rows"] + [""] * (len(columns) - 1))
    return [columns, *cells]


def as_html(heading: Sequence[str], rows: Sequence[Row], notes: Sequence[str]) -> str:
    header, *body = _table(rows)

    def line(tag: str, cells: list[str]) -> str:
        return "<tr>{}</tr>".format("".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells))

    return "".join(
        [
            # The classes keep MathJax away from dollar signs in users' text.
            '<div class="tex2jax_ignore mathjax_ignore">',
            *(f"<p><b>{escape(text)}</b></p>" for text in heading),
            f"<table><thead>{line('th', header)}</thead><tbody>",
            *(line("td", cells) for cells in body),
            "</tbody></table>",
            *(f"<p>{escape(note)}</p>" for note in notes),
            "</div>",
        ]
    )


def as_text(heading: Sequence[str], rows: Sequence[Row], notes: Sequence[str]) -> str:
    table = _table(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
    return "\n".join(
        "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
        for line in [*heading, *lines, *notes]
    )
