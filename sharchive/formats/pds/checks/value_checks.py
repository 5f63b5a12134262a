"""Check the top-level values of a PDS3 label against the formats that SHADR and SHBDR specify."""

import re
from collections.abc import Iterator

from sharchive.formats.pds.checks.required import filled
from sharchive.formats.pds.syntax.label import LabelObject
from sharchive.harmonics.epochs import parse_time
from sharchive.validation import rules
from sharchive.validation.report import Finding, Severity

_STANDARD_VALUES: dict[str, tuple[Severity, tuple[str, ...]]] = {
    "RECORD_TYPE": ("error", ("FIXED_LENGTH",)),
    "PRODUCT_VERSION_TYPE": ("warning", ("PREDICT", "PRELIMINARY", "FINAL")),
    "OBSERVATION_TYPE": ("warning", ("GRAVITY FIELD", "TOPOGRAPHY", "MAGNETIC FIELD")),
}
_DAY = r"(19|20)\d\d-\d\d-\d\d"
_SECOND = _DAY + r"T\d\d:\d\d:\d\d"
# JPL's labels give the start and stop to the millisecond.
_DATE_FORMS = {
    "PRODUCT_RELEASE_DATE": ("YYYY-MM-DD", _DAY),
    "START_TIME": ("YYYY-MM-DDThh:mm:ss", _SECOND + r"(\.\d{3})?"),
    "STOP_TIME": ("YYYY-MM-DDThh:mm:ss", _SECOND + r"(\.\d{3})?"),
    "PRODUCT_CREATION_TIME": ("YYYY-MM-DDThh:mm:ss.fff", _SECOND + r"\.\d{3}"),
}
_DATA_SET_ID = re.compile(r"[A-Z0-9/_+.]+(-[A-Z0-9/_+.]+)+-V\d+\.\d+")
_LONGEST_DATA_SET_ID = 40
# The DATA_SET_ID prefix that the specifications give for each spacecraft.
_DATA_SETS = {
    "MARS_RECONNAISSANCE_ORBITER": "MRO-M-",
    "MARS_GLOBAL_SURVEYOR": "MGS-M-",
    "MESSENGER": "MESS-",
    "LUNAR_PROSPECTOR": "LP-L-",
    "MAGELLAN": "MGN-V-",
}
# JPL's labels write SHAGRV.V1.0, with a period for the semicolon.
_SOFTWARE = re.compile(r"[^;]+(; ?V?|\.V)\d[\w.+-]*", re.IGNORECASE)


def check_values(root: LabelObject) -> Iterator[Finding]:
    for keyword, (severity, allowed) in _STANDARD_VALUES.items():
        if filled(root, keyword) and root.word(keyword) not in (value.replace(" ", "_") for value in allowed):
            message = f"{keyword} is {root.text(keyword)!r}; standard values are {', '.join(allowed)}."
            yield rules.LABEL_VALUE.at(root.where(keyword), message, severity=severity)
    yield from _check_dates(root)
    yield from _check_orbits(root)
    yield from _check_data_set(root)
    yield from _check_software(root)


def _check_dates(root: LabelObject) -> Iterator[Finding]:
    for keyword, (form, pattern) in _DATE_FORMS.items():
        text = root.text(keyword) or ""
        if parse_time(text) and not re.fullmatch(pattern, text):
            message = f"{keyword} is {text}; the specified form is {form}, in a year from 1900 to 2099."
            # Many published times stop at the day or the second.
            is_shortened = keyword != "PRODUCT_RELEASE_DATE" and re.match(_DAY, text)
            severity: Severity = "info" if is_shortened else "warning"
            yield rules.LABEL_DATE_FORM.at(root.where(keyword), message, f"Write it as {form}.", severity=severity)


def _check_orbits(root: LabelObject) -> Iterator[Finding]:
    first, last = root.integer("START_ORBIT_NUMBER"), root.integer("STOP_ORBIT_NUMBER")
    if first is not None and last is not None and last < first:
        message = f"STOP_ORBIT_NUMBER is {last}, which is before START_ORBIT_NUMBER {first}."
        yield rules.LABEL_VALUE.at(root.where("STOP_ORBIT_NUMBER"), message, "Give the lowest orbit as the start.")


def _check_data_set(root: LabelObject) -> Iterator[Finding]:
    if not filled(root, "DATA_SET_ID"):
        return
    names, location = root.texts("DATA_SET_ID"), root.where("DATA_SET_ID")
    malformed = [name for name in names if len(name) > _LONGEST_DATA_SET_ID or not _DATA_SET_ID.fullmatch(name)]
    host = root.word("INSTRUMENT_HOST_NAME") or root.word("SPACECRAFT_NAME")
    beginning = _DATA_SETS.get(host, "")
    if malformed:
        message = (
            f"DATA_SET_ID is {malformed[0]!r}; expected are upper-case parts joined by hyphens, the last a version, "
            f"in at most {_LONGEST_DATA_SET_ID} characters."
        )
        yield rules.LABEL_DATA_SET.at(location, message)
    elif not any(name.startswith(beginning) for name in names):
        message = f"DATA_SET_ID is {names[0]}, but data sets of {host.replace('_', ' ')} begin with {beginning}"
        yield rules.LABEL_DATA_SET.at(location, message + ".", "Check the data set and spacecraft.", severity="info")


def _check_software(root: LabelObject) -> Iterator[Finding]:
    """LOLA's edition gives the version a keyword of its own."""
    if not filled(root, "SOFTWARE_NAME") or "SOFTWARE_VERSION_ID" in root.statements:
        return
    for name in root.texts("SOFTWARE_NAME"):
        if not _SOFTWARE.fullmatch(name):
            message = f"SOFTWARE_NAME is {name!r}; the specified form is a name, a semicolon and a version number."
            yield rules.LABEL_SOFTWARE.at(root.where("SOFTWARE_NAME"), message)
