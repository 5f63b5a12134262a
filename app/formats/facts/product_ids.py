"""GRACE product ids, and the series of monthly products that names reveal."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from app.formats.facts.names import safe_id, stem
from app.harmonics.epochs import day_of_year, iso
from app.harmonics.model import ModelInfo

_DATES = r"(?P<start>\d{7})-(?P<stop>\d{7})"
_REST = r"_(?P<centre>[A-Z0-9-]{4,5})_(?P<solution>[A-Z0-9-]{4})_(?P<release>\d{4})"
_PRODUCT = r"(?P<product>[GC][A-Z]{2}-2)_"
# The specification puts the day count first; published ids put it, or the mission, after the dates.
_IDS = (
    re.compile(_PRODUCT + _DATES + r"_(?:(?P<days>\d{4})|(?P<mission>[A-Z]{4}))" + _REST),
    re.compile(_PRODUCT + r"(?P<days>\d{4})_" + _DATES + _REST),
)
_MONTH = re.compile(r"(?P<name>.{3,})[_-](?P<year>(?:19|20)\d\d)-(?P<month>0[1-9]|1[0-2])")
_MISSIONS = {"GRAC": "GRACE", "GRFO": "GRACE-FO"}
_LONGEST_MEMBER = timedelta(days=62)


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
        """GSM and GCM are whole fields; GAA to GAD, updates and tides are not."""
        return self.fields["product"][2] == "M"


def find_product_id(name: str) -> ProductId | None:
    match = next(filter(None, (pattern.search(name.upper()) for pattern in _IDS)), None)
    if not match:
        return None
    start, last = (day_of_year(int(match[end][:4]), int(match[end][4:])) for end in ("start", "stop"))
    fields = {field: value for field, value in match.groupdict().items() if value}
    stop = last + timedelta(days=1) if last else None
    return ProductId(match[0], fields, start, stop, name[: match.start()], name[match.end() :])


def series_of(info: ModelInfo, file_name: str) -> ModelInfo:
    """Fill in the series and time span of a monthly product from its name.

    A series is one centre, product type, solution and release. Words around the id, such as a
    filter's name, make another series.
    """
    if info.kind != "gravity" or info.time_variable:
        return info
    series = start = stop = None
    for name in (info.id, stem(info.product_id or ""), stem(file_name)):
        if found := find_product_id(name):
            start, stop = found.start, found.stop
            parts = (found.fields[field] for field in ("product", "centre", "solution", "release"))
            series = found.before + "_".join(parts) + found.after
            info = replace(info, missions=info.missions or found.missions)
        elif month := _MONTH.fullmatch(name):
            start = datetime(int(month["year"]), int(month["month"]), 1)
            series, stop = month["name"], (start + timedelta(days=31)).replace(day=1)
        if series:
            break
    if not (series and start and stop and start < stop):
        return info
    return replace(
        info,
        start_time=info.start_time or iso(start),
        stop_time=info.stop_time or iso(stop),
        series=safe_id(series) if stop - start <= _LONGEST_MEMBER else None,
    )
