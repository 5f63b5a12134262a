"""Read a SHBDR's parameter names. A misspelled coefficient name is reported, since it would drop that coefficient."""

import re

import numpy as np

from sharchive.formats.source import Source
from sharchive.harmonics.covariance import Parameters, parameter_name
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

NAME_BYTES = 8
# As Fortran's I3 writes the indices, where I3.3 is specified.
_BLANKS_FOR_ZEROS = re.compile(r"([CS])( {2}\d| \d{2}|\d{3})( {2}\d| \d{2}|\d{3})")
# A letter with only digits and marks after it, most of a coefficient's digits, or the digits without their letter.
_ALMOST_A_COEFFICIENT = re.compile(r"[CS][^A-Z]*\d[^A-Z]*|[CS](?=(?:\D?\d){5}).{5,7}|[^A-Z]?\d{6}")
_SMALL_LETTER = re.compile(r"[cs]\d{6} ")
# If more degrees than this have gaps, the gaps are taken to be intentional.
_MOST_DEGREES_WITH_GAPS = 3
_ANY_LETTER = re.compile(r"[A-Z](\d{6})")


def _repaired(written: str, location: Location, report: Report) -> str:
    name = written.strip(" \0").upper()
    if " " in name and (spaced := _BLANKS_FOR_ZEROS.fullmatch(name)):
        name = parameter_name(spaced[1], int(spaced[2]), int(spaced[3]))
        fault = "has blanks for zeros"
    elif name and written.startswith(" "):
        fault = "does not begin in its first byte"
    elif name and "\0" in written:
        fault = "is padded with NUL bytes, where blanks belong"
    elif _SMALL_LETTER.match(written):
        fault = "has a small letter, where a coefficient has C or S"
    else:
        return name
    message = f"The name {written!r} {fault}. It is read as {name}."
    report.tally(rules.DATA_NAMES.at(location, message, f"Write {name}, and blanks after it.", severity="error"))
    return name


def _has_wrong_letter(name: str, names: set[str]) -> bool:
    """K002000 is a Love number beside C002000. Where C002000 is absent, it is that name with a wrong letter."""
    other = _ANY_LETTER.fullmatch(name)
    if other is None or (f"C{other[1][:3]}001" not in names and f"S{other[1][:3]}001" not in names):
        return False
    letters = "C" if other[1].endswith("000") else "CS"
    return any(letter + other[1] not in names for letter in letters)


def _nonzero_digits(text: str) -> str:
    return re.sub("[^1-9]", "", text)


def _digits_of_missing_names(parameters: Parameters) -> set[str]:
    """Return the non-zero digits of missing coefficients' names, to catch misspellings like J2, CBAR20 or C002OOO."""
    static = np.isin(parameters.prefix, ["C", "S"])
    if not static.any():
        return set()
    degrees, orders = parameters.degree[static], parameters.order[static]
    most, counts = orders.max(), np.bincount(degrees)
    lacking = [n for n in range(2, len(counts)) if counts[n] < 2 * min(n, most) + 1]
    if len(lacking) > _MOST_DEGREES_WITH_GAPS:
        return set()
    names = set(parameters.names)
    wanted = ((letter, n, m) for n in lacking for m in range(min(n, most) + 1) for letter in ("CS" if m else "C"))
    return {_nonzero_digits(name) for parts in wanted if (name := parameter_name(*parts)) not in names}


def _check_pairs(parameters: Parameters, offset: int, file: str, report: Report) -> None:
    names = set(parameters.names)
    tesseral = np.flatnonzero(np.isin(parameters.prefix, ["C", "S"]) & (parameters.order > 0))
    partners = {row: {"C": "S", "S": "C"}[name[0]] + name[1:] for row in tesseral if (name := parameters.names[row])}
    if lone := [row for row, partner in partners.items() if partner not in names]:
        message = f"{parameters.names[lone[0]]} has no {partners[lone[0]]}, which counts as zero."
        location = Location(file, byte=offset + NAME_BYTES * int(lone[0]) + 1)
        report.add(rules.DATA_GAPS.at(location, message, occurrences=len(lone)))


def read_names(source: Source, offset: int, count: int, report: Report) -> Parameters:
    text = source.read(offset, NAME_BYTES * count).decode("latin-1")
    starts = range(0, len(text), NAME_BYTES)
    locations = [Location(source.name, byte=offset + at + 1) for at in starts]
    written = (text[at : at + NAME_BYTES] for at in starts)
    parameters = Parameters([_repaired(name, where, report) for name, where in zip(written, locations, strict=True)])
    names = set(parameters.names)
    lost = _digits_of_missing_names(parameters)
    seen: set[str] = set()
    for row, (name, location) in enumerate(zip(parameters.names, locations, strict=True)):
        is_coefficient = parameters.degree[row] >= 0
        if name in seen:
            rule = rules.DATA_DUPLICATE if is_coefficient else rules.DATA_NAMES
            report.stop(rule.at(location, f"The name {name} stands twice."))
        if parameters.order[row] > parameters.degree[row]:
            report.stop(rules.DATA_ORDER.at(location, f"{name} has an order above its degree."))
        if not is_coefficient and (
            not re.fullmatch("[!-~][ -~]*", name)
            or _ALMOST_A_COEFFICIENT.fullmatch(name)
            or _has_wrong_letter(name, names)
            or (name.startswith(("C", "S", "J")) and _nonzero_digits(name) in lost)
        ):
            remedy = "Write a coefficient's name as C002000: the letter, three digits of degree and three of order."
            report.stop(rules.DATA_NAMES.at(location, f"Name {row + 1} of the header's {count} is {name!r}.", remedy))
        seen.add(name)
    _check_pairs(parameters, offset, source.name, report)
    return parameters
