"""Check that a YAML header gives the same information as the records it replaces. No specification defines it."""

from collections.abc import Callable, Iterator
from typing import Any

from sharchive.formats.grace.record_checks import TIDE_WORDS
from sharchive.formats.grace.yaml_header import lookup, text_at
from sharchive.formats.pds.checks.required import is_placeholder
from sharchive.formats.text.decoding import whole_number
from sharchive.harmonics.epochs import parse_time
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location, Severity

LineOf = Callable[[str], Location]
_WORDS = {
    ("format_id", "short_name"): ("SHM",),
    ("normalization",): ("fully normalized", "unnormalized"),
    # CSR writes the first word alone.
    ("permanent_tide_flag",): (*TIDE_WORDS, "inclusive", "exclusive"),
}
# As JPL's monthly fields say since 2023.
_UNKNOWN_TIDE = "permanent tide status unknown"
_TIMES = ("time_coverage_start", "time_coverage_end", "date_created", "date_issued")
_NAMES = ("title", "institution")
_SI_UNITS = {
    "mean_equator_radius": ("m", "meter", "meters", "metre", "metres"),
    "earth_gravity_param": ("m3/s2", "m3s-2"),
}


def _check_units(tree: dict[str, Any], line_of: LineOf) -> Iterator[Finding]:
    for key, allowed in _SI_UNITS.items():
        unit = text_at(tree, key, "units")
        if unit and "".join(c for c in unit.lower() if c not in " ^*.") not in allowed:
            message = f"The units of {key} are {unit!r}; SHM has {allowed[0]}."
            yield rules.SHM_FIELD.at(line_of(key), message, f"Give the value in {allowed[0]}, and say so.")


def _check_times(tree: dict[str, Any], line_of: LineOf) -> Iterator[Finding]:
    written = {key: text for key in _TIMES if (text := text_at(tree, key))}
    times = {key: parse_time(text) for key, text in written.items()}
    for key in (key for key, time in times.items() if time is None):
        rule = rules.LABEL_PLACEHOLDER if is_placeholder(written[key]) else rules.SHM_FIELD
        yield rule.at(line_of(key), f"{key} is {written[key]!r}, which is no date.", "Write YYYY-MM-DDThh:mm:ss.")
    start, stop = times.get("time_coverage_start"), times.get("time_coverage_end")
    if start and stop and stop < start:
        message = f"time_coverage_end, {stop}, is before time_coverage_start, {start}."
        yield rules.SHM_FIELD.at(line_of("time_coverage_end"), message, "Correct one of the two.")


def check_yaml(tree: dict[str, Any], line_of: LineOf) -> Iterator[Finding]:
    for key in ("degree", "order"):
        written = text_at(tree, "dimensions", key)
        if whole_number(written or "") is None:
            message = f"The {key} under dimensions is {repr(written) if written else 'absent'}; it is a whole number."
            yield rules.SHM_FIELD.at(line_of(key if written else "dimensions"), message, f"Give the highest {key}.")
    own, general = (lookup(tree, key) or tree for key in ("non-standard_attributes", "global_attributes"))
    for path, allowed in _WORDS.items():
        if (written := text_at(own, *path)) and written.lower() not in map(str.lower, allowed):
            rule = rules.LABEL_PLACEHOLDER if is_placeholder(written) else rules.SHM_FIELD
            severity: Severity = "info" if written == _UNKNOWN_TIDE else "warning"
            message = f"{path[-1]} is {written!r}; its values are {', '.join(map(repr, allowed))}."
            yield rule.at(line_of(path[-1]), message, "Write the one that holds.", severity=severity)
    for key in _NAMES:
        if (written := text_at(general, key)) and is_placeholder(written):
            yield rules.LABEL_PLACEHOLDER.at(line_of(key), f"{key} is {written!r}.")
    yield from _check_units(own, line_of)
    yield from _check_times(general, line_of)
