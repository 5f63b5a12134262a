"""Parse GRACE product ids, and derive a product's series and time span from its name."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sharchive.formats.facts.dated_solutions import dated_solution
from sharchive.formats.facts.names import safe_id, stem
from sharchive.harmonics.epochs import day_of_year, iso
from sharchive.harmonics.model import ModelInfo

_DATES = r"(?P<start>\d{7})-(?P<stop>\d{7})"
_REST = r"_(?P<centre>[A-Z0-9-]{4,5})_(?P<solution>[A-Z0-9-]{4})_(?P<release>\d{4})"
_PRODUCT = r"(?P<product>[GC][A-Z]{2}-2)_"
# The specification puts the day count first; published ids put it, or the mission, after the dates.
_IDS = (
    re.compile(_PRODUCT + _DATES + r"_(?:(?P<days>\d{4})|(?P<mission>[A-Z]{4}))" + _REST),
    re.compile(_PRODUCT + r"(?P<days>\d{4})_" + _DATES + _REST),
)
# A series name needs at least three Latin characters. In other scripts, one or two can be a whole word.
_MONTH = re.compile(r"(?P<name>.{3,}|[^\0-\u02ff]+)[_-](?P<year>(?:19|20)\d\d)-(?P<month>0[1-9]|1[0-2])")
_MISSIONS = {"GRAC": "GRACE", "GRFO": "GRACE-FO"}
# Some GRACE "months" reach well into the next one.
LONGEST_MEMBER = timedelta(days=62)
_MONTH_NAMES = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
# A year, perhaps with a day of the year, or with a month, day and hour; a month before its year; a month's name.
_DATE = re.compile(
    r"(?<!\d)(?:19|20)\d\d(?:[-_.]?[0-3]\d\d|[-_.m]?(?:0?[1-9]|1[0-2])(?:[-_.t]?\d\d){0,3})?(?!\d)"
    r"|(?<![\da-z])(?:\d\d?[-_.]){1,2}(?:19|20)\d\d(?!\d)"
    rf"|(?<![a-z])(?:{_MONTH_NAMES})(?![a-z])"
)


@dataclass(frozen=True, slots=True)
class ProductId:
    """`stop` is the midnight after the last day. `before` and `after` are what surrounds the id in a name."""

    text: str
    fields: dict[str, str]
    start: datetime | None
    stop: datetime | None
    before: str
    after: str

    @property
    def missions(self) -> list[str]:
        flags = self.fields["solution"]
        if "mission" in self.fields:
            return [_MISSIONS.get(self.fields["mission"], self.fields["mission"])]
        if re.fullmatch("[G-][C-][O-]-", flags):
            return [name for name in ("GRACE", "CHAMP") if name[0] in flags]
        return ["GRACE"]

    @property
    def full_field(self) -> bool:
        """GSM and GCM are full fields; GAA to GAD, updates and tides are not."""
        return self.fields["product"][2] == "M"


def find_product_id(name: str) -> ProductId | None:
    match = next(filter(None, (pattern.search(name.upper()) for pattern in _IDS)), None)
    if not match:
        return None
    start, last = (day_of_year(int(match[end][:4]), int(match[end][4:])) for end in ("start", "stop"))
    fields = {field: value for field, value in match.groupdict().items() if value}
    stop = last + timedelta(days=1) if last else None
    return ProductId(match[0], fields, start, stop, name[: match.start()], name[match.end() :])


@dataclass(frozen=True, slots=True)
class DatedName:
    """A name that contains a time span. `series` is the rest of the name."""

    series: str
    start: datetime
    stop: datetime
    missions: list[str]


def dated_name(name: str) -> DatedName | None:
    """Read a name that holds a GRACE product id or ends in `YYYY-MM`.

    A series is one centre, product type, solution and release. Words around the id, such as a
    filter's name, make another series.
    """
    if found := find_product_id(name):
        if not (found.start and found.stop and found.start < found.stop):
            return None
        parts = (found.fields[field] for field in ("product", "centre", "solution", "release"))
        return DatedName(found.before + "_".join(parts) + found.after, found.start, found.stop, found.missions)
    if month := _MONTH.fullmatch(name):
        start = datetime(int(month["year"]), int(month["month"]), 1)
        stop = (start + timedelta(days=31)).replace(day=1)
        return DatedName(month["name"], start, stop, [])
    return None


def dates_in(name: str) -> list[str]:
    """Return what looks like a date in a name, without separators. Use it only to distinguish names, not as a date."""
    return [re.sub(r"[-_.]", "", date) for date in _DATE.findall(name.lower())]


def dated_folder(path: str) -> str | None:
    """Return the name of a file's folder if it gives a month or day, as `2015-01` and `2015/01` do."""
    *_, outer, folder, _ = ["", "", *path.split("/")]
    if re.fullmatch(r"\d{4}", outer) and folder.isdigit():
        folder = f"{outer}-{folder}"
    return folder if any(len(date) > len("YYYY") for date in dates_in(folder)) else None


def _dated_solution(names: tuple[str, ...]) -> DatedName | None:
    """Return the first span that overlaps that of the file name (the last name), since files may share a modelname."""
    *_, of_file = solutions = [dated_solution(name) for name in names]
    for found in filter(None, solutions):
        if of_file is None or (found.start < of_file.stop and of_file.start < found.stop):
            return DatedName(found.series, found.start, found.stop, [])
    return None


def series_of(info: ModelInfo, file_name: str) -> ModelInfo:
    """Fill in the series and time span of a daily or monthly product from its name."""
    if info.kind != "gravity" or info.time_variable:
        return info
    names = (info.id, stem(info.product_id or ""), stem(file_name))
    dated = next(filter(None, map(dated_name, names)), None)
    # Our download of a model evaluated at an epoch has that date in its name, but is not a daily solution.
    is_solution = info.format == "icgem" and info.target == "EARTH" and "Evaluated at " not in (info.description or "")
    if is_solution and not any(map(find_product_id, names)):
        solution = _dated_solution(names)
        # The name of a mean from 2002-04 to 2016-08 ends in `YYYY-MM` too, and must not be taken for that month.
        is_mean = solution is not None and solution.stop - solution.start > LONGEST_MEMBER
        dated = solution if is_mean else dated or solution
    if dated is None:
        return info
    return replace(
        info,
        missions=info.missions or dated.missions,
        start_time=info.start_time or iso(dated.start),
        stop_time=info.stop_time or iso(dated.stop),
        series=safe_id(dated.series) if dated.stop - dated.start <= LONGEST_MEMBER else None,
    )
