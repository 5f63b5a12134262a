"""Check the value of a keyword, and give it the spelling that labels have."""

import re
from collections.abc import Callable
from datetime import datetime
from difflib import get_close_matches

from sharchive.formats.facts.references import doi_in
from sharchive.formats.pds.checks.required import is_placeholder
from sharchive.formats.writing.credit import ascii_line
from sharchive.formats.writing.vocabulary import Form, Keyword
from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.errors import Impossible

UNKNOWN = "UNK"
NOT_APPLICABLE = "N/A"
# The catalog's limits for a description and a citation, and PDS4's limit for a name.
_LONGEST_PROSE = 50_000
_LONGEST_TEXT = 2_000
_LONGEST_NAME = 255
_LONG_TEXTS = ("CITATION_DESC", "NOTE")
# The limit of the PDS3 data dictionary.
_LONGEST_DATA_SET_ID = 40
# The years that the specifications allow.
_YEARS = range(1900, 2100)
_ALWAYS_APPLY = ("TARGET_NAME", "OBSERVATION_TYPE", "DESCRIPTION")
_ISO_TIME = re.compile(r"\d{4}-(\d\d-\d\d|\d{3})([T ]\d\d(:\d\d(:\d\d(\.\d+)?)?)?)?(Z|[+-]\d\d:?\d\d)?", re.ASCII)
_OTHER_DATES = ("%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%m-%d", "%d.%m.%Y", "%d %B %Y", "%d %b %Y", "%B %d, %Y")
_DATA_SET_ID = re.compile(r"[A-Z0-9][A-Z0-9/_+.]*(-[A-Z0-9/_+.]+)+-V\d+\.\d+")
_LID = re.compile(r"urn:(nasa:pds|esa:psa|ros:rssa|jaxa:darts|isro:isda|kari:kpds)(:[a-z0-9][a-z0-9._-]*){3}")
_QUOTED_NAME = re.compile(r'"([^"]*)"|\'([^\']*)\'|([^,\s][^,]*)')


class _InvalidValue(ValueError):
    """Says what is wrong with a value. `nearest` is the right value that was probably meant."""

    def __init__(self, fault: str, nearest: str | None = None) -> None:
        super().__init__(fault)
        self.nearest = nearest


def names_of(value: str) -> list[str]:
    """Split a checked value of the form `names`."""
    return [name.strip() for name in value.split(";") if name.strip()]


def _unquoted(text: str) -> str:
    quoted = re.fullmatch(r"[\"\u201c]([^\"\u201c\u201d]*)[\"\u201d]|'([^']*)'", text)
    return (quoted[1] or quoted[2] or "").strip() if quoted else text


def _names(text: str, _: Keyword) -> str:
    if re.fullmatch(r'\{.*\}|\(.*\)|".*"', text):
        members = text if text[0] == '"' else text[1:-1]
        text = ";".join("".join(groups) for groups in _QUOTED_NAME.findall(members))
    names = names_of(text)
    if not names:
        raise _InvalidValue("names nothing")
    if max(map(len, names)) > _LONGEST_NAME:
        raise _InvalidValue(f"has a name of over {_LONGEST_NAME} characters")
    return "; ".join(dict.fromkeys(names))


def _nearest_date(text: str) -> str | None:
    for pattern in _OTHER_DATES:
        try:
            return datetime.strptime(text, pattern).date().isoformat()
        except ValueError:
            continue
    return None


def _moment(text: str) -> datetime:
    moment = parse_time(text) if _ISO_TIME.fullmatch(text.upper()) else None
    if moment is None:
        raise _InvalidValue("is no date of the form YYYY-MM-DD", _nearest_date(text))
    if moment.year not in _YEARS:
        raise _InvalidValue(f"is not in a year from {_YEARS[0]} to {_YEARS[-1]}")
    return moment


def _date(text: str, _: Keyword) -> str:
    return _moment(text).date().isoformat()


def _time(text: str, keyword: Keyword) -> str:
    moment = _moment(text)
    has_fraction = moment.microsecond or keyword.name == "PRODUCT_CREATION_TIME"
    return moment.isoformat(timespec="milliseconds" if has_fraction else "seconds")


def _count(text: str, _: Keyword) -> str:
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise _InvalidValue("is no whole number")
    return str(int(text))


def _choice(text: str, keyword: Keyword) -> str:
    word = text.upper().replace("_", " ")
    if word not in keyword.choices:
        nearest = get_close_matches(word, keyword.choices, n=1, cutoff=0.55)
        raise _InvalidValue(f"is not {' or '.join(keyword.choices)}", next(iter(nearest), None))
    return word


def _data_set(text: str, _: Keyword) -> str:
    word = text.upper()
    if len(word) > _LONGEST_DATA_SET_ID:
        raise _InvalidValue(f"has over {_LONGEST_DATA_SET_ID} characters")
    if not _DATA_SET_ID.fullmatch(word):
        body, major, minor = re.split(r"(?:-V(\d+)(\.\d+)?)?$", re.sub(r"[\s_]+", "-", word), maxsplit=1)[:3]
        nearest = f"{body}-V{major or 1}{minor or '.0'}"
        fault = "is not words joined by hyphens that end in a version"
        raise _InvalidValue(fault, nearest if _DATA_SET_ID.fullmatch(nearest) else None)
    return word


def _lid(text: str, _: Keyword) -> str:
    if not _LID.fullmatch(text):
        nearest = text.lower().partition("::")[0].replace(" ", "_")
        nearest = nearest if nearest.startswith("urn:") else f"urn:nasa:pds:{nearest}"
        fault = "is not urn:nasa:pds:bundle:collection:product, in lower case and without a version"
        raise _InvalidValue(fault, nearest if _LID.fullmatch(nearest) else None)
    return text


def _id(text: str, _: Keyword) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,41}", text) or ".." in text:
        nearest = re.sub(r"[^A-Z0-9_.-]+|\.{2,}", "_", text.upper()).strip("_.-")[:42]
        raise _InvalidValue(
            "is not a name of up to 42 letters, digits, hyphens, periods and underscores", nearest or None
        )
    return text


def _version(text: str, _: Keyword) -> str:
    if not re.fullmatch(r"[Vv]?[0-9]{1,9}(\.[0-9]{1,9})?", text):
        raise _InvalidValue("is no version number")
    return text.upper()


def _doi(text: str, _: Keyword) -> str:
    doi = doi_in(text)
    if not doi or " " in text.replace(": ", ":"):
        raise _InvalidValue("is no DOI", doi)
    return doi


_CHECKS: dict[Form, Callable[[str, Keyword], str]] = {
    "names": _names,
    "date": _date,
    "time": _time,
    "count": _count,
    "choice": _choice,
    "data set": _data_set,
    "lid": _lid,
    "id": _id,
    "version": _version,
    "doi": _doi,
}


def _longest(keyword: Keyword) -> int:
    if keyword.form in ("prose", "names"):
        return _LONGEST_PROSE
    return _LONGEST_TEXT if keyword.name in _LONG_TEXTS else _LONGEST_NAME


def _checked(keyword: Keyword, written: str) -> str:
    if len(written) > _longest(keyword):
        raise _InvalidValue(f"has over {_longest(keyword)} characters")
    if hidden := next((letter for letter in written if not (letter.isprintable() or letter.isspace())), None):
        raise _InvalidValue(f"holds the unprintable character {hidden!r}")
    lines = [" ".join(line.split()) for line in _unquoted(written.strip()).splitlines()]
    text = "\n".join(lines).strip() if keyword.form == "prose" else " ".join(filter(None, lines))
    if not text:
        raise _InvalidValue("is empty")
    if not (is_placeholder(text) or re.search(r"[^\W_]", text)):
        raise _InvalidValue("has no letter or digit")
    if foreign := next((letter for letter in text if letter != "?" and "?" in ascii_line(letter.strip())), None):
        raise _InvalidValue(f"holds {foreign!r}, and a label has only Latin letters")
    if is_placeholder(text):
        return UNKNOWN
    if text.upper() == NOT_APPLICABLE:
        if keyword.name in _ALWAYS_APPLY or keyword.form in ("lid", "id"):
            raise _InvalidValue("cannot be, since every product has one")
        return NOT_APPLICABLE
    return _CHECKS[keyword.form](text, keyword) if keyword.form in _CHECKS else text


def checked_value(keyword: Keyword, written: str) -> str:
    """Return the value as labels spell it, or refuse it with the nearest right one."""
    try:
        return _checked(keyword, written)
    except _InvalidValue as bad:
        remedy = f"Is it {bad.nearest}?" if bad.nearest else f"Write it like {keyword.example}"
        raise Impossible(f"{keyword.name} is {written[:80]!r}, which {bad}. {remedy}") from None
