"""Settle what is done to a record, and say it: the steps taken, with their inputs, and the usual ones that are not."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog import entries, ownership
from app.archive.catalog.entries import Entry
from app.archive.serving.monthly import cautions, low_degrees, provenance
from app.archive.serving.monthly.record import Record
from sharchive.analysis.series import steps
from sharchive.analysis.series.chain import GEOCENTRE_LOVE_NUMBER, Chain
from sharchive.analysis.spectra.power import static_field
from sharchive.analysis.summation.smoothing import gaussian_weights
from sharchive.harmonics.epochs import iso
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.permanent_tide import c20_shift
from sharchive.harmonics.tables import Floats, Mask
from sharchive.harmonics.transform import Transform

# From here on each GRACE pair had one working accelerometer.
C30_FROM = datetime(2016, 9, 1)
PAIRS = {"c20": [(2, 0)], "c30": [(3, 0)], "degree1": [(1, 0), (1, 1)]}
_METRES_PER_KM = 1000
_NAMED_INPUTS = 5
# The filter's matrices grow as the square of the degree. Monthly solutions end at 120.
_HIGHEST_DESTRIPED = 300
USUAL_STEPS = {
    "c20": "GRACE's own C20 is poor, most of all for the ice sheets. Give c20, the id of TN-14.",
    "c30": "C30 is poor from September 2016, most of all for Antarctica. Give c30, the id of TN-14.",
    "degree1": "GRACE does not see the geocentre move, which biases every region. Give degree1, the id of TN-13.",
    "gia": "The rebound from the ice age shows as water, some 4 cm a year in Hudson Bay. Give gia, a model of rates.",
    "destripe": "North-south stripes remain. Give destripe=true.",
    "smoothing": "The noise of high degrees remains. Give smoothing_km, such as 300.",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Choices:
    """`baseline` is a start and an end, which is left out."""

    c20: Entry | None = None
    c30: Entry | None = None
    c30_from: datetime | None = None
    degree1: Entry | None = None
    gia: Entry | None = None
    baseline: tuple[datetime, datetime] | None = None
    destripe: bool = False
    smoothing_km: float = 0.0
    max_degree: int | None = None

    @property
    def inputs(self) -> list[Entry]:
        return [entry for entry in (self.c20, self.c30, self.degree1, self.gia) if entry]

    @property
    def wants_anomalies(self) -> bool:
        """The filters are for anomalies, so they imply a baseline."""
        return bool(self.baseline or self.destripe or self.smoothing_km)

    @property
    def changes_coefficients(self) -> bool:
        return bool(self.inputs or self.c30_from) or self.wants_anomalies

    def key(self) -> str:
        notes = [entry and entry.digest() for entry in (self.c20, self.c30, self.degree1, self.gia)]
        return repr([notes, self.c30_from, self.baseline, self.destripe, self.smoothing_km, self.max_degree])


@dataclass(frozen=True, slots=True)
class Input:
    id: str
    version: int


@dataclass(frozen=True, slots=True)
class Step:
    name: str
    detail: str
    inputs: list[Input] = field(default_factory=list)

    def __str__(self) -> str:
        named = ", ".join(f"{one.id} version {one.version}" for one in self.inputs[:_NAMED_INPUTS])
        more = f" and {len(self.inputs) - _NAMED_INPUTS} more" if len(self.inputs) > _NAMED_INPUTS else ""
        return f"{self.detail} ({named}{more}.)" if named else self.detail


@dataclass(frozen=True, slots=True)
class Plan:
    """`chain` is applied to the members of `record`, cut to `degree`. The mean stays in unless it `removes_mean`."""

    record: Record
    choices: Choices
    degree: int
    chain: Chain
    removes_mean: bool
    steps: list[Step]
    warnings: list[str]

    def __len__(self) -> int:
        """Its size in bytes, for the cache."""
        return 2 * len(self.record) + 16 * (self.degree + 1) ** 2

    @property
    def key(self) -> str:
        return f"{self.record.digest} {self.choices.key()} {self.removes_mean}"

    @property
    def not_taken(self) -> list[Step]:
        return not_taken(self.record, self.steps)

    def cautions(self) -> list[str]:
        """Return the warnings, and the usual steps that are not taken, as notes."""
        notes = [f"Warning: {text}" for text in self.warnings]
        if self.not_taken:
            notes.append(f"Usual steps that are not taken: {', '.join(step.name for step in self.not_taken)}.")
        return notes

    def sentences(self) -> list[str]:
        """Return the steps and the cautions, for an answer that has only room for text."""
        return [*map(str, self.steps), *self.cautions()]


def plan_of(archive: Archive, record: Record, choices: Choices, removes_mean: bool = True) -> Plan:
    key = ("plan", record.digest, choices.key(), removes_mean)
    return archive.cache.get(key, lambda: _planned(archive, record, choices, removes_mean))


def not_taken(record: Record, taken: list[Step]) -> list[Step]:
    """Return the steps that GRACE's full fields usually get, and these have not."""
    names = {step.name for step in taken}
    return [Step(name, effect) for name, effect in USUAL_STEPS.items() if record.is_of_earth and name not in names]


def members_step(record: Record) -> Step:
    """The members' own versions are in each answer's rows, so only those after the first are named."""
    members = record.members
    later = [Input(member.id, member.version) for member in members if member.version > 1]
    named = record.left_out if len(record.left_out) <= _NAMED_INPUTS else [f"{len(record.left_out)} others"]
    left_out = f", without {', '.join(named)}" if named else ""
    detail = (
        f"{len(members)} members of {' and '.join(record.scope.series)}, from {members[0].start_time[:10]} to "
        f"{max(member.stop_time for member in members)[:10]}{left_out}, each at version 1"
    )
    return Step(
        "join" if len(record.scope.series) > 1 else "members", f"{detail}{' but for these' * bool(later)}.", later
    )


def _planned(archive: Archive, record: Record, choices: Choices, removes_mean: bool) -> Plan:
    degree = _degree(record, choices)
    _require_sense(record, choices, degree)
    taken = [members_step(record), Step("max_degree", f"Cut to degree {degree}.")]
    warnings = [*cautions.of_members(record), *cautions.of_degree(record, choices.max_degree)]
    warnings += _of_foreign_inputs(archive, record, choices)
    if len({member.centre for member in record.members}) > 1:
        warnings.append("The joined series are of different centres, so the values may jump between them.")
    replacements = []
    for name, pairs in PAIRS.items():
        if entry := getattr(choices, name):
            start = (choices.c30_from or C30_FROM) if name == "c30" else None
            found = low_degrees.replacements(archive, record, name, entry, pairs, start)
            replacements += [replacement for replacement in found if replacement.degree <= degree]
            taken.append(
                Step(name, _replacing(name, entry, found[0], start, record), [Input(entry.info.id, entry.version)])
            )
            warnings += [text for text in low_degrees.warnings(record, name, entry) if text not in warnings]
    is_baseline = _baseline(record, choices.baseline)
    if choices.baseline and record.scope.cuts(*choices.baseline):
        warnings.append("from or to cuts into the baseline, so the mean is that of fewer members.")
    rates = None
    if gia := choices.gia:
        rates = _gia_rates(archive, record, gia, degree)
        reach = f", which ends at degree {gia.info.degree}," * (gia.info.degree < degree)
        detail = f"The rates of {gia.info.id}{reach} are removed, from {record.years[is_baseline].mean():.4f}."
        taken.append(Step("gia", detail, [Input(gia.info.id, gia.version)]))
    if removes_mean:
        span = " with epochs from {} to before {}".format(*map(_day, choices.baseline)) if choices.baseline else ""
        taken.append(Step("baseline", f"The mean of the {is_baseline.sum()} members{span} is removed."))
    if choices.destripe:
        taken.append(Step("destripe", "Destriped from order 5 (Swenson and Wahr 2006)."))
    gaussian = None
    if choices.smoothing_km:
        gaussian = gaussian_weights(degree, _METRES_PER_KM * choices.smoothing_km / record.first.radius_m)
        taken.append(Step("smoothing", f"Smoothed by a Gaussian of half width {choices.smoothing_km:g} km."))
    chain = Chain(record.years, is_baseline, replacements, rates, choices.destripe, gaussian)
    warnings += provenance.warnings(record, [step.name for step in taken])
    return Plan(record, choices, degree, chain, removes_mean, taken, warnings)


def _of_foreign_inputs(archive: Archive, record: Record, choices: Choices) -> list[str]:
    with archive.database.read() as connection:
        foreign = [entry for entry in choices.inputs if not ownership.is_trusted(connection, entry.pk, record.owner)]
    return [
        f"{id} belongs to {owner}, who is neither the series' owner nor a curator. Check that it is what it claims."
        for id, owner in dict.fromkeys((entry.info.id, entry.owner) for entry in foreign)
    ]


def _day(moment: datetime) -> str:
    return str(iso(moment)).removesuffix("T00:00:00")


def _replacing(name: str, entry: Entry, found: steps.Replacement, start: datetime | None, record: Record) -> str:
    count = np.count_nonzero(~np.isnan(found.values[:, 0]))
    issued = entry.info.keywords.get("issued")
    source = f"{entry.info.id}{f', issued {issued},' if issued else ''} in {count} members"
    if name == "degree1":
        return f"C10, C11 and S11 are from {source}. Water height takes k1 = {GEOCENTRE_LOVE_NUMBER}."
    note, first = entry.info, record.first
    is_moved = note.radius_m != first.radius_m or (name == "c20" and c20_shift(note.tide_system, first.tide_system))
    moved = ", converted to their radius and tide system" if is_moved else ""
    return f"{name.upper()} is from {source}{f', those from {_day(start)}' if start else ''}{moved}."


def _degree(record: Record, choices: Choices) -> int:
    shared = record.lowest_degree
    degree = shared if choices.max_degree is None else choices.max_degree
    if degree > shared:
        raise Impossible(cautions.beyond_members(record, f"max_degree is {degree}"))
    return degree


def _require_sense(record: Record, choices: Choices, degree: int) -> None:
    first = record.first
    if choices.c30_from and not choices.c30:
        raise Impossible("c30_from is the time from which c30 applies. Give c30 too, the id of TN-14.")
    if choices.inputs and (first.target != "EARTH" or first.kind != "gravity" or first.rates_only):
        raise Impossible(
            f"c20, c30, degree1 and gia are for solutions of the Earth's gravity, which {record.id} is not."
        )
    if choices.destripe and degree > _HIGHEST_DESTRIPED:
        raise Impossible(f"Destriping goes to degree {_HIGHEST_DESTRIPED}. Ask for max_degree={_HIGHEST_DESTRIPED}.")
    partial = next((member for member in record.members if not member.is_full), None)
    if partial and (choices.c20 or choices.c30):
        raise Impossible(f"{partial.id} is no full field, so a whole C20 or C30 has no place in it. Leave them out.")


def _baseline(record: Record, span: tuple[datetime, datetime] | None) -> Mask:
    if span is None:
        return np.ones(len(record.members), dtype=bool)
    inside = (record.epochs >= np.datetime64(span[0])) & (record.epochs < np.datetime64(span[1]))
    if not inside.any():
        first, last = np.datetime_as_string(np.sort(record.epochs)[[0, -1]], "D")
        raise Impossible(
            f"No member's epoch lies in the baseline, {_day(span[0])} to {_day(span[1])}; they run from {first} to "
            f"{last}. Move the baseline, or widen the series with join, from and to."
        )
    return inside


def _gia_rates(archive: Archive, record: Record, entry: Entry, degree: int) -> Floats:
    info, first = entry.info, record.first
    if not (info.rates_only and info.kind == "gravity" and info.target == "EARTH"):
        raise Impossible(f"{info.id} is no model of the Earth's gravity that holds only rates. Give one as gia.")
    terms = Transform(
        max_degree=min(degree, info.degree), normalization="4pi", radius_m=first.radius_m, gm_m3_s2=first.gm_m3_s2
    )
    return steps.stacked(static_field(terms.apply(entries.load(archive, entry))), degree)
