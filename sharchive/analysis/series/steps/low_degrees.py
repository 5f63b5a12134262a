"""Replace C20, C30 and degree 1 by the rows of GRACE's technical notes."""

import re
from datetime import datetime
from typing import ClassVar

import numpy as np
from pydantic import Field

from sharchive.analysis.series.cautions import first_few
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.source import Input
from sharchive.analysis.series.steps.step import Action, Context, Control, InputStep, Search, Stage, as_day
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.parameters import Epoch, Text, Version
from sharchive.harmonics.permanent_tide import c20_shift
from sharchive.harmonics.tables import Floats, Integers, Mask
from sharchive.harmonics.technical_notes import Estimates, Times, estimates_of

# From this date, each pair of GRACE satellites had only one working accelerometer.
C30_FROM = datetime(2016, 9, 1)
# The Love number k1 that TN-13's header prescribes. Its degree 1 is the offset between the centres of mass and figure.
GEOCENTRE_LOVE_NUMBER = 0.021
# The processing centres' spans differ by up to 4 days, and the next month's midpoint is at least 11 days away.
FURTHEST_ROW = np.timedelta64(7, "D")
NO_ROW = -1
_PUBLISHED = "which NASA's PO.DAAC publishes with GRACE-FO's documents"


def nearest_rows(estimates: Estimates, epochs: Times) -> Integers:
    """Return for each epoch the row whose middle is nearest, or NO_ROW if that is over 7 days off."""
    if not len(estimates.start):
        return np.full(len(epochs), NO_ROW)
    middles = estimates.start + (estimates.stop - estimates.start) // 2
    in_order = np.argsort(middles, kind="stable")
    after = np.searchsorted(middles[in_order], epochs)
    neighbours = in_order[np.clip([after - 1, after], 0, len(middles) - 1)]
    distance = np.abs(middles[neighbours] - epochs)
    nearest = np.where(distance[0] <= distance[1], neighbours[0], neighbours[1])
    return np.where(distance.min(axis=0) <= FURTHEST_ROW, nearest, NO_ROW)


class _FromNote(InputStep):
    """Sets some pairs of each member to those of a note, on the record's radius, GM and tide system."""

    pairs: ClassVar[tuple[tuple[int, int], ...]]
    # For messages: the name of these coefficients, and the technical note that usually provides them.
    title: ClassVar[str]
    usual_note: ClassVar[str]

    stage = Stage.CORRECTION
    mixes_degrees = False

    @property
    def start(self) -> datetime | None:
        """Members before this keep their own values."""
        return None

    @classmethod
    def warnings(cls, record: Record, note: ModelInfo) -> list[str]:
        """Return warnings if the technical note was not made for these solutions."""
        return []

    def describe(self, source: str, note: ModelInfo, first: ModelInfo) -> str:
        is_moved = note.radius_m != first.radius_m or self._tide_shift(note, first)
        moved = ", converted to their radius and tide system" if is_moved else ""
        return f"{self.title} is from {source}{f', those from {as_day(self.start)}' if self.start else ''}{moved}."

    @classmethod
    def covers(cls, record: Record, offered: Input) -> Mask:
        held, is_exempt = estimates_of(record.load(offered)), ~cls()._is_wanted(record)
        if not held.keys() >= set(cls.pairs):
            return is_exempt
        return np.all([nearest_rows(held[pair], record.epochs) != NO_ROW for pair in cls.pairs], axis=0) | is_exempt

    def prepare(self, context: Context) -> Action:
        record, given = context.record, context.inputs[self.name]
        note = given.info
        held = estimates_of(record.load(given)) if holding_kind(note).rows_by == "span" else {}
        if not held.keys() >= set(self.pairs):
            raise Impossible(
                f"{note.id} is no technical note that holds {self.title}. "
                f"Give the id of {self.usual_note} as {self.name}."
            )
        matched = {(n, m): self._matched(record, note, n, held[n, m]) for n, m in self.pairs}
        by_position = {packed_size(n) + m: rows for (n, m), rows in matched.items() if n <= context.degree}

        def replaced(stack: Floats, members: slice) -> Floats:
            found = stack.copy()
            for position, (values, _) in by_position.items():
                found[..., position] = np.where(np.isnan(values[members, :1]), stack[..., position], values[members])
            return found

        def replaced_sigmas(own: Floats, place: int) -> Floats:
            found = own.copy()
            for position, (values, sigmas) in by_position.items():
                if not np.isnan(values[place, 0]):
                    found[:, position] = np.nan_to_num(sigmas[place])
            return found

        count, issued = np.count_nonzero(self._is_wanted(record)), note.keywords.get("issued")
        source = f"{note.id}{f', issued {issued},' if issued else ''} in {count} members"
        return Action(self.describe(source, note, record.first), replaced, replaced_sigmas, self.warnings(record, note))

    def _is_wanted(self, record: Record) -> Mask:
        return record.epochs >= np.datetime64(self.start or datetime.min)

    def _tide_shift(self, note: ModelInfo, first: ModelInfo) -> float:
        return 0.0

    def _matched(self, record: Record, note: ModelInfo, degree: int, estimates: Estimates) -> tuple[Floats, Floats]:
        """Return one (n, m)'s values and sigmas as (members, C and S). NaN means that a member keeps its own value."""
        first, is_wanted, rows = record.first, self._is_wanted(record), nearest_rows(estimates, record.epochs)
        if (is_unmatched := is_wanted & (rows == NO_ROW)).any():
            ids = [record.members[at].id for at in np.flatnonzero(is_unmatched)]
            begin, end = np.datetime_as_string(np.array([estimates.start.min(), estimates.stop.max()]), "D")
            later = f" or a later {self.name}_from," if self.start else ""
            raise Impossible(
                f"{note.id} has no row for {self.name} within {FURTHEST_ROW} of the middle of {first_few(ids)}. "
                f"Its rows run from {begin} to {end}. "
                f"Narrow the series with from and to,{later} or upload a later issue of the note."
            )
        values = np.column_stack([estimates.c, estimates.s])[rows]
        sigmas = np.column_stack([estimates.sigma_c, estimates.sigma_s])[rows]
        if shift := self._tide_shift(note, first):
            values[:, 0] += shift
        # Degree 1 is a position derived from these same solutions, so it already uses their radius and GM.
        factor = _rescaling(note, first, degree) if degree > 1 else 1.0
        return np.where(is_wanted[:, None], values * factor, np.nan), sigmas * factor


class _Zonal(_FromNote):
    usual_note = "TN-14"
    wanted = f"TN-14, {_PUBLISHED}"

    def check(self, record: Record, degree: int) -> None:
        super().check(record, degree)
        if partial := next((member for member in record.members if not member.is_full), None):
            raise Impossible(
                f"{partial.id} is no full field, so a whole C20 or C30 has no place in it. Leave them out."
            )


class C20(_Zonal):
    c20: Text | None = Field(default=None, description="The id of TN-14 or TN-11, whose C20 replaces each member's.")
    c20_version: Version | None = None

    name, title, pairs = "c20", "C20", ((2, 0),)
    controls = (Control("c20", "Replace C20", "input"),)
    if_not_taken = "GRACE's own C20 is poor, most of all for the ice sheets. Give c20, the id of TN-14."
    searches = (Search({"format": "tn14"}), Search({"format": "tn11"}))

    @classmethod
    def warnings(cls, record: Record, note: ModelInfo) -> list[str]:
        if c20_shift(note.tide_system, record.first.tide_system) is None:
            return [f"The tide system of {note.id} or of the series is unknown, so C20 is taken as it stands."]
        return []

    def _tide_shift(self, note: ModelInfo, first: ModelInfo) -> float:
        return c20_shift(note.tide_system, first.tide_system) or 0.0


class C30(_Zonal):
    c30: Text | None = Field(default=None, description="The id of TN-14, whose C30 replaces it from c30_from on.")
    c30_version: Version | None = None
    c30_from: Epoch | None = Field(default=None, description=f"{as_day(C30_FROM)} if absent.")

    name, title, pairs = "c30", "C30", ((3, 0),)
    controls = (Control("c30", "Replace C30", "input"), Control("c30_from", "C30 from", "rare"))
    if_not_taken = "C30 is poor from September 2016, most of all for Antarctica. Give c30, the id of TN-14."
    searches = (Search({"format": "tn14"}),)

    @property
    def is_asked(self) -> bool:
        return bool(self.c30 or self.c30_from)

    @property
    def start(self) -> datetime:
        return self.c30_from or C30_FROM

    def check(self, record: Record, degree: int) -> None:
        if not self.c30:
            raise Impossible("c30_from is the time from which c30 applies. Give c30 too, the id of TN-14.")
        super().check(record, degree)


class Degree1(_FromNote):
    degree1: Text | None = Field(default=None, description="The id of TN-13. Sums then begin at degree 1.")
    degree1_version: Version | None = None

    name, title, pairs = "degree1", "degree 1", ((1, 0), (1, 1))
    controls = (Control("degree1", "Add degree 1", "input"),)
    if_not_taken = "GRACE does not see the geocentre move, which biases every region. Give degree1, the id of TN-13."
    searches = (Search({"format": "tn13"}),)
    usual_note = "TN-13"
    wanted = f"TN-13 for this centre and release, {_PUBLISHED}"

    def describe(self, source: str, note: ModelInfo, first: ModelInfo) -> str:
        return f"C10, C11 and S11 are from {source}. Water height takes k1 = {GEOCENTRE_LOVE_NUMBER}."

    @classmethod
    def suits(cls, record: Record, info: ModelInfo) -> bool:
        return not cls.warnings(record, info)

    @classmethod
    def warnings(cls, record: Record, note: ModelInfo) -> list[str]:
        if note.synthetic and record.first.synthetic:
            return []
        centre, centres = note.keywords.get("centre"), {member.centre or "another centre" for member in record.members}
        if centre is None:
            return [f"{note.id} does not say for which centre's solutions it was made. Each centre has its own TN-13."]
        remedy = "Take their own TN-13."
        if centres != {centre}:
            others = " and ".join(sorted(centres - {centre}))
            return [f"{note.id} was made for the solutions of {centre}, and these are of {others}. {remedy}"]
        release, releases = _release(note.keywords.get("release")), {_release(name) for name in record.scope.series}
        if release and releases - {release, None}:
            return [f"{note.id} was made for release {release}, and these solutions are of another. {remedy}"]
        return []


def _release(name: str | None) -> int | None:
    """Return the major release: 6 for RL06.3, or for a series ending in 0603 or 0006. Minor releases are compatible."""
    found = re.search(r"(?:RL|_(?:00)?)(0[1-9])(?:[.\d]*)$", name or "")
    return int(found[1]) if found else None


def _rescaling(note: ModelInfo, first: ModelInfo, degree: int) -> float:
    assert first.gm_m3_s2
    return (note.gm_m3_s2 or first.gm_m3_s2) / first.gm_m3_s2 * (note.radius_m / first.radius_m) ** degree
