"""Keywords as the text settings that the C++ side reads."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from crossq import _core, _scipy
from crossq._law import Law, number_text
from crossq._tables import MemoryFiles, memory_file, trace_columns

# The values, where they came from (for messages), and the folder that their files are in.
PlainSetting = tuple[list[bytes], bytes, bytes]
# Its customers, arrival and service.
PlainPhase = tuple[PlainSetting, PlainSetting | None, PlainSetting | None]
# The settings by name, the phases, the model file's path, and the files held in memory.
PlainSettings = tuple[dict[str, PlainSetting], list[PlainPhase], bytes, MemoryFiles]

ModelFile = str | os.PathLike[str] | None


def _is_single(value: Any) -> bool:
    return isinstance(value, str | bytes) or not isinstance(value, Iterable)


def _is_law(value: Any) -> bool:
    return isinstance(value, Law) or _scipy.is_scipy_law(value)


class _Speller:
    """Spells values as the command line would, and keeps the arrays among them as files."""

    def __init__(self) -> None:
        self.files: MemoryFiles = {}

    def setting(self, name: str, value: Any, is_list: bool = False) -> PlainSetting:
        texts = self._list(name, value) if is_list else [self._single(name, value)]
        return [os.fsencode(text) for text in texts], f"--{name}".encode(), b""

    def phase(self, phase: Mapping[str, Any]) -> PlainPhase:
        if "customers" not in phase or not set(phase) <= {"customers", "arrival", "service"}:
            raise ValueError(f"a phase has customers, and may have arrival and service: {phase}")
        arrival, service = (
            self.setting(law, phase[law]) if law in phase else None
            for law in ("arrival", "service")
        )
        return self.setting("customers", phase["customers"]), arrival, service

    def _list(self, name: str, value: Any) -> list[str]:
        if not isinstance(value, Mapping):
            return [self._text(name, item) for item in ([value] if _is_single(value) else value)]
        # claim={"wait.mean": 1.41} and vary={"t": range(1, 33)}
        return [f"{key}={','.join(self._list(name, item))}" for key, item in value.items()]

    def _single(self, name: str, value: Any) -> str:
        if name == "trace" and not _is_single(value):
            return self._keep(*memory_file(trace_columns(value)))
        if name == "claim-cdf" and isinstance(value, tuple) and len(value) == 2:
            return self._keep(*memory_file({"t": value[0], "probability": value[1]}))
        return self._text(name, value)

    def _text(self, name: str, value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return str(value).lower()
        if isinstance(value, Real):
            return number_text(value)
        if isinstance(value, str | bytes | os.PathLike):
            return os.fsdecode(value)
        if _is_law(value):
            return self._keep(*Law(value)._spelled())
        hint = "; for samples use crossq.empirical" if name in ("arrival", "service") else ""
        raise ValueError(f"--{name} cannot be a {type(value).__name__}{hint}")

    def _keep(self, text: str, files: MemoryFiles) -> str:
        self.files |= files
        return text


def settings_of(command: str, model: ModelFile, keywords: Mapping[str, Any]) -> PlainSettings:
    """The model file's settings, overridden by the keywords that are not None."""
    entries, phases, path, _ = (
        ({}, [], b"", {}) if model is None else _core.read_model_file(os.fsencode(model))
    )
    speller = _Speller()
    for keyword, value in keywords.items():
        if keyword == "phases":
            phases = phases if value is None else [speller.phase(phase) for phase in value]
            continue
        name, is_list = _core.find_setting(keyword)
        if value is None:
            continue
        if name == "vary" and command != "sweep":
            raise ValueError("--vary is for crossq sweep")
        entries[name] = speller.setting(name, value, is_list)
    return entries, phases, path, speller.files


def anchored(settings: PlainSettings) -> PlainSettings:
    """The settings with absolute folders, for a worker that runs in another directory."""

    def anchor(setting: PlainSetting) -> PlainSetting:
        values, origin, folder = setting
        return values, origin, os.path.abspath(folder)

    entries, phases, path, files = settings
    return (
        {name: anchor(setting) for name, setting in entries.items()},
        [(n, a and anchor(a), b and anchor(b)) for n, a, b in phases],
        path,
        files,
    )


def call_text(command: str, settings: PlainSettings) -> str:
    """A call that repeats the run, for the foot of a report."""
    entries, _, path, _ = settings
    arguments = [repr(os.fsdecode(path))] if path else []
    for name, (values, origin, _) in entries.items():
        if origin.startswith(b"--"):
            texts = [os.fsdecode(value) for value in values]
            arguments.append(f"{name.replace('-', '_')}={texts[0] if len(texts) == 1 else texts!r}")
    return f"crossq.{command}({', '.join(arguments)})"
