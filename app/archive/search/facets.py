"""Facet sets: the combinations of facet values that models have."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property

import orjson
from sqlalchemy import Connection, func, insert, select
from typing_extensions import TypedDict

from app.archive.catalog.schema import facet_sets
from app.archive.search.institutions import institution_key, names_of
from app.archive.search.shared_words import SharedWords, Subject
from sharchive.harmonics.model import ModelInfo

FacetValue = str | bool
FACET_NAMES = ("target", "kind", "mission", "institution", "format", "has_covariance", "time_variable")
_MOST_FACET_VALUES = 100


class FacetCount(TypedDict):
    value: FacetValue
    count: int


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

    @property
    def subject(self) -> Subject:
        names = filter(None, (self.format, *self.mission, self.institution, self.series))
        return Subject(self.target, self.kind, self.institution, tuple(names))


def facet_key(name: str, value: FacetValue) -> str:
    """Return a text that all spellings of one value share."""
    return institution_key(str(value)) if name == "institution" else str(value).strip().casefold()


def facet_set_id(connection: Connection, facets: Facets) -> int:
    text = orjson.dumps(asdict(facets)).decode()
    found = connection.scalar(select(facet_sets.c.id).where(facet_sets.c.facets == text))
    if found is None:
        found = (connection.scalar(select(func.max(facet_sets.c.id))) or 0) + 1
        connection.execute(insert(facet_sets).values(id=found, facets=text))
    return found


class FacetIndex:
    """Facet sets, indexed so that a search neither compares text nor visits sets that did not match."""

    def __init__(self, sets: dict[int, Facets]) -> None:
        self.sets = sets
        self.last_id = max(sets, default=0)
        self._having: dict[tuple[str, str], set[int]] = defaultdict(set)
        # Each value of each facet has a number: its index in `_values`.
        self._values: list[FacetValue] = []
        self._numbers_of_facet: dict[str, range] = {}
        self._numbers_of_set: dict[int, list[int]] = {id: [] for id in sets}
        for name in (*FACET_NAMES, "series"):
            for id, facets in sets.items():
                for value in facets.values(name):
                    self._having[name, facet_key(name, value)].add(id)
        for name in FACET_NAMES:
            self._number(name)

    @cached_property
    def words(self) -> SharedWords:
        return SharedWords({id: facets.subject for id, facets in self.sets.items()})

    def _number(self, name: str) -> None:
        values = sorted({value for facets in self.sets.values() for value in facets.values(name)}, key=str)
        numbers = range(len(self._values), len(self._values) + len(values))
        self._values += values
        self._numbers_of_facet[name] = numbers
        number_of = dict(zip(values, numbers, strict=True))
        for id, facets in self.sets.items():
            self._numbers_of_set[id] += [number_of[value] for value in facets.values(name)]

    def matching(self, wanted: Mapping[str, FacetValue]) -> list[int]:
        """Return the sets that have all the `wanted` values, ignoring case. `wanted` must not be empty."""
        having = [self._having.get((name, facet_key(name, value)), set()) for name, value in wanted.items()]
        return sorted(set.intersection(*having))

    def tally(self, sizes: Mapping[int, int]) -> dict[str, list[FacetCount]]:
        """Count the models with each value, commonest first. `sizes` counts those of each facet set."""
        counts = [0] * len(self._values)
        for id, size in sizes.items():
            for number in self._numbers_of_set[id]:
                counts[number] += size
        self._join_institutions(counts)
        found: dict[str, list[FacetCount]] = {}
        for name, numbers in self._numbers_of_facet.items():
            ranked = sorted(filter(counts.__getitem__, numbers), key=counts.__getitem__, reverse=True)
            found[name] = [{"value": self._values[n], "count": counts[n]} for n in ranked[:_MOST_FACET_VALUES]]
        return found

    @cached_property
    def _institutions(self) -> list[list[int]]:
        """The numbers of each institution that is spelled in several ways."""
        spellings = defaultdict(list)
        for number in self._numbers_of_facet["institution"]:
            spellings[institution_key(str(self._values[number]))].append(number)
        return [numbers for numbers in spellings.values() if len(numbers) > 1]

    def _join_institutions(self, counts: list[int]) -> None:
        """Merge the counts of an institution's spellings into one that matched: its usual name, or the commonest."""

        def preference(number: int) -> tuple[bool, int]:
            spelling = str(self._values[number])
            is_usual = spelling.casefold() == names_of(spelling)[0].casefold()
            return is_usual and counts[number] > 0, counts[number]

        for numbers in self._institutions:
            shown = max(numbers, key=preference)
            total = sum(counts[number] for number in numbers)
            for number in numbers:
                counts[number] = total if number == shown else 0


class FacetSets:
    """All facet sets, in memory. They are only ever added, so only new ones are read."""

    def __init__(self) -> None:
        self._index = FacetIndex({})

    def index(self, connection: Connection) -> FacetIndex:
        index = self._index
        newer = f"SELECT id, facets FROM facet_sets WHERE id > {index.last_id:d} ORDER BY id"
        if rows := connection.exec_driver_sql(newer).all():
            added = {id: Facets(**orjson.loads(facets)) for id, facets in rows}
            index = self._index = FacetIndex(index.sets | added)
        return index

    def current(self, connection: Connection) -> dict[int, Facets]:
        return self.index(connection).sets
