"""Output of the commands that work on files: notes, findings and the result file."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.flags import source_name
from app.cli.options import print_findings
from sharchive.harmonics.messages import Note, Parameter

if TYPE_CHECKING:
    from sharchive.formats.reading.product import Reading


def _as_flag(parameter: Parameter) -> str:
    if parameter.in_commands:
        return parameter.in_commands
    name = parameter.name.replace("_", "-")
    if parameter.value in (None, "true"):
        return f"--{name}"
    return f"--no-{name}" if parameter.value == "false" else f"--{name} {parameter.value}"


def _as_source_flag(parameter: Parameter) -> str:
    return _as_flag(replace(parameter, name=source_name(parameter.name)))


def worded(message: str) -> str:
    """Return a note or refusal with its parameters as flags: `ellipsoid=body` becomes `--ellipsoid body`."""
    return Note(message).worded(_as_flag)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {worded(note)}", file=sys.stderr)


def print_source_findings(readings: Iterable["Reading"]) -> None:
    """Print the input files' findings, with this command's flags in the remedies (such as --source-radius-m)."""
    for reading in readings:
        report = reading.report.to_dict()
        report["findings"] = [
            replace(one, remedy=Note(one.remedy).worded(_as_source_flag)) for one in report["findings"]
        ]
        print_findings(report, sys.stderr, ("fatal", "error", "warning"))


def save(out: Path, file_name: str, chunks: Iterable[bytes]) -> None:
    """Write to a temporary name and rename, so that a failure leaves no partial file and keeps the old one."""
    if str(out) == "-":
        sys.stdout.buffer.writelines(chunks)
        return
    out = out / file_name if out.is_dir() else out
    special = out.is_symlink() or (out.exists() and not out.is_file())
    part = out if special else out.with_name(f".{out.name}.part")
    try:
        with part.open("wb") as file:
            file.writelines(chunks)
        if not special:
            part.replace(out)
    finally:
        if not special:
            part.unlink(missing_ok=True)
