"""Arrays and data frames as CSV in memory, so that one reader serves them and files alike."""

import csv
import hashlib
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

MemoryFiles = dict[str, bytes]


def _cells(name: str, column: Any) -> list[str]:
    if getattr(getattr(column, "dtype", None), "tz", None) is not None:
        # NumPy has no time zones; pandas converts to UTC here.
        column = column.to_numpy(dtype="datetime64[ns]")
    values = np.asarray(column)
    if values.ndim != 1:
        raise ValueError(f"{name} must be one column of values, but has the shape {values.shape}")
    if values.dtype.kind == "m":
        cells = np.char.add(values.astype("timedelta64[ns]").astype(np.int64).astype(str), "ns")
        cells = np.where(np.isnat(values), "NaT", cells)
    else:
        cells = values.astype(str)
    if np.ma.is_masked(column):
        cells = np.where(column.mask, "masked", cells)
    return [str(cell) or "missing" for cell in cells.tolist()]


def memory_file(columns: Mapping[Any, Any]) -> tuple[str, MemoryFiles]:
    """The file's name, which its contents determine, and the file under that name."""
    cells = {str(name): _cells(str(name), column) for name, column in columns.items()}
    if len({len(column) for column in cells.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in cells.items())
        raise ValueError(f"the columns must be equally long, but {lengths}")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(cells)
    writer.writerows(zip(*cells.values(), strict=True))
    contents = text.getvalue().encode(errors="backslashreplace")
    name = f"<array-{hashlib.sha256(contents).hexdigest()[:12]}>"
    return name, {name: contents}


def trace_columns(trace: Any) -> Mapping[Any, Any]:
    """Names the columns of a data frame, a dict, a pair of arrays or an array."""
    if hasattr(trace, "columns"):
        columns = {name: trace[name] for name in trace.columns}
        index = getattr(trace, "index", None)
        if index is not None and (index.name is not None or index.dtype.kind in "Mm"):
            return {index.name or "time": index, **columns}
        return columns
    if isinstance(trace, Mapping):
        return trace
    if names := getattr(getattr(trace, "dtype", None), "names", None):
        return {name: trace[name] for name in names}
    if isinstance(trace, tuple | list) and len(trace) == 2 and all(map(np.ndim, trace)):
        if isinstance(trace, list) and len(trace[0]) == 2:
            raise ValueError("a 2 by 2 list could be rows or columns; pass a dict of columns")
        return {"arrival": trace[0], "service": trace[1]}
    if np.ndim(trace) == 1:
        return {"arrival": trace}
    table = np.asarray(trace)
    if table.ndim != 2 or table.shape[1] > max(2, table.shape[0]):
        raise ValueError(
            f"a trace needs a row for each customer, but this one has the shape {table.shape}"
        )
    if table.shape[1] <= 2:
        return dict(zip(("arrival", "service"), table.T, strict=False))
    return {f"column {i}": column for i, column in enumerate(table.T, start=1)}
