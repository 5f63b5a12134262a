"""Facet sets: the combinations of facet values that models have."""

from dataclasses import asdict, dataclass

import orjson
from sqlalchemy import Connection, func, insert, select

from app.archive.catalog.schema import facet_sets
from app.harmonics.model import ModelInfo

FacetValue = str | bool


@dataclass(frozen=True, slots=True)
class Facets:
    target: str
    kind: str
    format: str
    mission: list[str]
    institution: str | None
    has_covariance: bool
    time_variable: bool
    series: str | None

    @classmethod
    def of(cls, info: ModelInfo) -> "Facets":
        names = ("target", "kind", "format", "missions", "institution", "has_covariance", "time_variable", "series")
        return cls(*(getattr(info, name) for name in names))

    def values(self, name: str) -> list[FacetValue]:
        value = getattr(self, name)
        return value if isinstance(value, list) else [] if value is None else [value]

    def matches(self, name: str, wanted: FacetValue) -> bool:
        return str(wanted).strip().casefold() in (str(value).casefold() for value in self.values(name))


def facet_set_id(connection: Connection, facets: Facets) -> int:
    text = orjson.dumps(asdict(facets)).decode()
    found = connection.scalar(select(facet_sets.c.id).where(facet_sets.c.facets == text))
    if found is None:
        found = (connection.scalar(select(func.max(facet_sets.c.id))) or 0) + 1
        connection.execute(insert(facet_sets).values(id=found, facets=text))
    return found


class FacetSets:
    """All facet sets, in memory. They are only ever added, so only new ones are read."""

    def __init__(self) -> None:
        self._known: dict[int, Facets] = {}

    def current(self, connection: Connection) -> dict[int, Facets]:
        known = self._known
        if new := connection.execute(select(facet_sets).where(facet_sets.c.id > max(known, default=0))).all():
            known = self._known = known | {row.id: Facets(**orjson.loads(row.facets)) for row in new}
        return known
