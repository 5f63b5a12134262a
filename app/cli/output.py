"""What the commands that work on files write: notes, findings and the result."""

import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from sharchive.validation.report import ReportDict

_SHARED_NAMES = re.compile(r"(?:(?<=give )|(?<= or )|(?<= and ))(?:normalization|tide_system|radius_m|gm_m3_s2)\b")
# A parameter shows by its =, by an underscore in its name, or by the verb before it.
_PARAMETER = re.compile(
    r"(?<![\w/.'-])(?:(?:quantity|ellipsoid|bbox|epoch|sigma|(?:max|min)_degree|coefficient_unit)="
    r"|(?:(?:max|min)_degree|max_order|w0_m2_s2|density_kg_m3|smoothing_km|altitude_m|step_deg|tide_system)\b"
    r"|(?:(?<=Add )|(?<=Leave out ))(?:ellipsoid|minus|sigma|epoch)\b(?!=)"
    r"|topography(?=, a model's id| and density))"
)


def with_flags(refusal: str) -> str:
    """Spell the API's parameters as flags: `ellipsoid=body` becomes `--ellipsoid body`."""
    flagged = _PARAMETER.sub(lambda name: "--" + name[0].replace("_", "-").replace("=", " "), refusal)
    return flagged.replace("a model's id", "a model's file").replace("Upload the product with", "Give")


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def with_source_flags(report: ReportDict) -> ReportDict:
    """Some form fields share their names with transforms here, so a remedy must name the flag that states them."""
    for index, finding in enumerate(report["findings"]):
        remedy = _SHARED_NAMES.sub(lambda name: f"--source-{name[0].replace('_', '-')}", finding.remedy)
        remedy = remedy.replace("give coefficient_unit", "give --coefficient-unit")
        report["findings"][index] = replace(finding, remedy=remedy.replace("and kind (", "and --kind ("))
    return report


def save(out: Path, file_name: str, chunks: Iterable[bytes]) -> None:
    """Write under another name first, so that a failure leaves no half file and spoils no old one."""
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
