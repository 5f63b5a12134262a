"""Take a producer's keywords, from arguments or from a file, and refuse what no label could hold."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from sharchive.formats.writing.label_file import LabelFile, is_computed, read_label_file
from sharchive.formats.writing.values import NOT_APPLICABLE, UNKNOWN, checked_value
from sharchive.formats.writing.vocabulary import KEYWORDS, Keyword
from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.errors import Impossible

__all__ = [
    "KEYWORDS",
    "Keyword",
    "KeywordState",
    "LabelFile",
    "checked_keywords",
    "merge_keywords",
    "read_label_file",
    "require_order",
]

# JPL's labels write SHAGRV.V1.0, with a period for the semicolon.
_SOFTWARE = re.compile(r"[^;]+(; ?V?|\.V)\d[\w.+-]*", re.IGNORECASE)
# Common names for keywords whose spelling is too different for fuzzy matching to suggest them.
_MEANT = {
    "LID": "LOGICAL_IDENTIFIER",
    "AUTHOR": "AUTHOR_LIST",
    "AUTHORS": "AUTHOR_LIST",
    "AUTHOR_FULL_NAME": "AUTHOR_LIST",
    "BODY": "TARGET_NAME",
    "FRAME": "COORDINATE_SYSTEM_NAME",
    "HOST": "INSTRUMENT_HOST_NAME",
    "INSTITUTION": "PRODUCER_INSTITUTION_NAME",
    "INSTRUMENT": "INSTRUMENT_NAME",
    "INVESTIGATION": "MISSION_NAME",
    "PRODUCER_NAME": "PRODUCER_FULL_NAME",
    "REFERENCE_DESC": "CITATION_DESC",
    "VERSION_ID": "PRODUCT_VERSION_ID",
}


@dataclass(frozen=True, slots=True)
class KeywordState:
    """A keyword of a product. `value` is empty if the product lacks it; `placeholder` means it is still required."""

    keyword: Keyword
    value: str
    placeholder: bool


def _name(written: str) -> str:
    return re.sub(r"[\s-]+", "_", written.strip()).upper()


def _keyword(written: str) -> Keyword:
    name = _name(written)[:80]
    if name in KEYWORDS:
        return KEYWORDS[name]
    if name == "FILE_NAME":
        raise Impossible("FILE_NAME is computed and cannot be given. Give PRODUCT_ID, which names the files.")
    if is_computed(name):
        raise Impossible(f"{name!r} is computed from the data and cannot be given. Leave it out.")
    nearest = _MEANT.get(name) or next(iter(get_close_matches(name, KEYWORDS, n=1)), None)
    remedy = f"Is it {nearest}?" if nearest else f"The keywords are {', '.join(sorted(KEYWORDS))}."
    raise Impossible(f"{name!r} is no keyword of a label. {remedy}")


def require_order(label: Mapping[str, str]) -> None:
    """Refuse a span of times or orbits that ends before it begins."""
    start, stop = (parse_time(label.get(name, "")) for name in ("START_TIME", "STOP_TIME"))
    if start and stop and stop < start:
        times = f"STOP_TIME {label['STOP_TIME']} is before START_TIME {label['START_TIME']}"
        raise Impossible(f"{times}. Correct one, or swap them.")
    first, last = (label.get(name, "") for name in ("START_ORBIT_NUMBER", "STOP_ORBIT_NUMBER"))
    if first.isdecimal() and last.isdecimal() and int(last) < int(first):
        raise Impossible(f"STOP_ORBIT_NUMBER {last} is before START_ORBIT_NUMBER {first}. Correct one, or swap them.")


def _require_software_version(label: Mapping[str, str]) -> None:
    software = label.get("SOFTWARE_NAME", UNKNOWN)
    if "SOFTWARE_VERSION_ID" in label:
        if software == UNKNOWN:
            raise Impossible("SOFTWARE_VERSION_ID is the version of no program. Give SOFTWARE_NAME too.")
    elif software not in (UNKNOWN, NOT_APPLICABLE) and not _SOFTWARE.fullmatch(software):
        nearest = re.sub(r"[ _/-]+(?=[Vv]?\d[\w.+-]*$)", ";", software, count=1)
        remedy = f"Is it {nearest}?" if _SOFTWARE.fullmatch(nearest) else "Write it like SOLVE;2002.01"
        raise Impossible(f"SOFTWARE_NAME is {software!r}, which is not a name, a semicolon and a version. {remedy}")


def checked_keywords(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Return the keywords as labels spell them. Repeats of a keyword that takes several names are merged."""
    label: dict[str, str] = {}
    for name, written in pairs:
        keyword = _keyword(name)
        value = checked_value(keyword, written)
        earlier = label.setdefault(keyword.name, value)
        if earlier == value:
            continue
        if keyword.form != "names":
            raise Impossible(f"{keyword.name} is given twice, as {earlier[:80]!r} and {value[:80]!r}. Give it once.")
        label[keyword.name] = checked_value(keyword, f"{earlier}; {value}")
    require_order(label)
    _require_software_version(label)
    return label


def merge_keywords(strong: list[tuple[str, str]], weak: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return the `strong` pairs, and the `weak` ones of other keywords."""
    taken = {_name(name) for name, _ in strong}
    return [(name, value) for name, value in weak if _name(name) not in taken] + strong
