"""Decide whether an upload is a new edition of a model or a different model.

When unsure, treat them as different: a spare id is harmless, but a wrong merge hides a model.
"""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sharchive.formats.facts.edits import CREDIT
from sharchive.formats.facts.names import CODED, LONGEST_ID, stem, uncut_id
from sharchive.formats.facts.naming import name_of
from sharchive.formats.facts.product_ids import LONGEST_MEMBER, dates_in
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo

Difference = Literal["body", "kind", "time span", "name", "centre", "release"]

# Editions revise GM by less than this. If GM agrees, the reference radius may range from the mean to the maximum.
_GM_TOLERANCE = 0.02
_RADIUS_TOLERANCE = 0.1
# A radius alone must agree closely: Mercury's and Callisto's are 1.2 % apart.
_LONE_RADIUS_TOLERANCE = 0.01
# Allowed growth of a span. A month that becomes a quarter is another product; a multi-year field may grow more.
_SNAPSHOT_GROWTH = 2
_FIELD_GROWTH = 4
# What people add to the name of a corrected file.
_EDITION = re.compile(
    r"(?<![a-z])(?:(?:v|ver|version|rev|rl?|edition|copy|try)[ _.-]?\d+(?:\.\d+)*"
    r"|fixed|corrected|new|old|final)|\(\d+\)"
)
# Marks a numbered member of a set. A single digit after any other word may just be an attempt number.
_MEMBER_NUMBER = re.compile(r"\d\d|(?<![a-z])(?:month|week|day|q|ddk)[_-]?\d")


@dataclass(frozen=True, slots=True)
class Edition:
    """A version of a model, stored or arriving. `originals` are checksums, the data file's first."""

    info: ModelInfo
    file_name: str
    originals: tuple[str, ...]
    id_is_chosen: bool
    # The folder that the data file came in, if its name is a date.
    folder: str | None = None

    @property
    def supplied(self) -> dict[str, object]:
        """The facts that the uploader gave in the form, other than credit."""
        sources = sorted(self.info.provenance.items())
        given = (name for name, source in sources if source == "uploader" and name not in CREDIT)
        return {name: getattr(self.info, name) for name in given}


@dataclass(frozen=True, slots=True)
class Span:
    """A time span. Where a product states only one end, it is that instant."""

    start: datetime
    stop: datetime

    @classmethod
    def of(cls, info: ModelInfo) -> "Span | None":
        ends = [datetime.fromisoformat(time) for time in (info.start_time, info.stop_time) if time]
        return cls(ends[0], ends[-1]) if ends and ends[0] <= ends[-1] else None

    @property
    def length(self) -> timedelta:
        return self.stop - self.start

    @property
    def is_snapshot(self) -> bool:
        """Whether it is a day, week or month, as the members of a series are."""
        return timedelta() < self.length <= LONGEST_MEMBER


def kind_of(info: ModelInfo) -> str:
    """Return the kind for comparing models. Gravity corrections and each technical note count as separate kinds."""
    if holding_kind(info).is_reissued:
        return info.format
    return "correction" if info.kind == "gravity" and not info.full_field else info.kind


def _same_constants(one: ModelInfo, other: ModelInfo) -> bool:
    if one.gm_m3_s2 and other.gm_m3_s2:
        same_mass = math.isclose(one.gm_m3_s2, other.gm_m3_s2, rel_tol=_GM_TOLERANCE)
        return same_mass and math.isclose(one.radius_m, other.radius_m, rel_tol=_RADIUS_TOLERANCE)
    return math.isclose(one.radius_m, other.radius_m, rel_tol=_LONE_RADIUS_TOLERANCE)


def same_body(one: ModelInfo, other: ModelInfo) -> bool:
    if UNKNOWN_TARGET in (one.target, other.target):
        return _same_constants(one, other)
    return one.target == other.target


def share_a_series(one: ModelInfo, other: ModelInfo) -> bool:
    """Whether two models may be rescaled to each other and drawn as one curve."""
    return same_body(one, other) and kind_of(one) == kind_of(other)


def _same_period(one: Span, other: Span) -> bool:
    """Whether one span is the other, corrected or extended."""
    short, long = sorted((one, other), key=lambda span: span.length)
    if not short.length:
        return short.start == long.start or long.start < short.start < long.stop
    overlap = min(short.stop, long.stop) - max(short.start, long.start)
    if overlap <= short.length / 2:
        return False
    if short.is_snapshot:
        return long.length <= _SNAPSHOT_GROWTH * short.length
    grew_at_one_end = min(abs(short.start - long.start), abs(short.stop - long.stop)) < short.length / 2
    return grew_at_one_end or long.length <= _FIELD_GROWTH * short.length


def named_for_other_dates(old: Edition, new: Edition) -> bool:
    old_dates, new_dates = (dates_in(stem(edition.file_name)) for edition in (old, new))
    return bool(old_dates and new_dates) and old_dates != new_dates


def in_other_folders(old: Edition, new: Edition) -> bool:
    return bool(old.folder and new.folder) and dates_in(old.folder or "") != dates_in(new.folder or "")


def name_without_edition(edition: Edition) -> str:
    """Return the data file's name without its extension or edition markers such as `v2` and `final`."""
    return re.sub(r"[ _.]+", "_", _EDITION.sub("", stem(edition.file_name).lower())).strip("_-")


def named_as_siblings(old: Edition, new: Edition) -> bool:
    """Whether the files are named as members of one set: `month01` and `month02`, or `csr_2015` and `jpl_2015`."""
    one, other = sorted(map(name_without_edition, (old, new)), key=len)
    extends_it = other.startswith(one) and not other[len(one) :][:1].isdigit()
    if extends_it or not (_MEMBER_NUMBER.search(one) and _MEMBER_NUMBER.search(other)):
        return False
    if dates_in(one) and dates_in(other):
        # Names with different dates are reported as a difference in time span instead.
        return dates_in(one) == dates_in(other)
    return re.sub(r"[-+]?\d+", "0", one) == re.sub(r"[-+]?\d+", "0", other)


def _other_time(old: Edition, new: Edition, same_table: bool) -> bool:
    old_span, new_span = Span.of(old.info), Span.of(new.info)
    if old_span and new_span:
        # Consecutive running means overlap just as corrected spans do, so only the file names distinguish them.
        slid = old_span.is_snapshot and old_span != new_span and named_for_other_dates(old, new)
        return slid or not _same_period(old_span, new_span)
    if same_table:
        return False
    # An undated table must not replace a monthly one, since nothing shows that it is for the same month.
    hides_a_snapshot = old_span is not None and old_span.is_snapshot
    return hides_a_snapshot or named_for_other_dates(old, new) or in_other_folders(old, new)


def _other_name(old: Edition, new: Edition) -> bool:
    """Whether the names differ in something that ids can drop: a truncated end, non-Latin words, or a number."""
    if old.id_is_chosen or new.id_is_chosen:
        return False
    names = {uncut_id(name_of(edition.info, edition.file_name)) for edition in (old, new)}
    is_lossy = len(names) > 1 and any(len(name) > LONGEST_ID or CODED in name for name in names)
    return is_lossy or named_as_siblings(old, new)


def _both_state(fact: str, one: ModelInfo, other: ModelInfo) -> bool:
    return all(info.provenance.get(fact) not in (None, "inferred", "default") for info in (one, other))


def _issue_differences(old: ModelInfo, new: ModelInfo) -> list[Difference]:
    """Compare two issues of a technical note. Time spans are ignored, as are facts that only one of them states."""
    facts: tuple[Difference, ...] = ("centre", "release")
    stated = [fact for fact in facts if fact in old.keywords and fact in new.keywords]
    return [fact for fact in stated if old.keywords[fact] != new.keywords[fact]]


def differences(old: Edition, new: Edition) -> list[Difference]:
    """Return the ways in which `new` is a different model from `old`. Empty if it can be the next version."""
    before, after = old.info, new.info
    if holding_kind(before).is_reissued or holding_kind(after).is_reissued:
        return _issue_differences(before, after) if before.format == after.format else ["kind"]
    other_body = not same_body(before, after)
    other_kind = kind_of(before) != kind_of(after)
    same_table = old.originals[0] == new.originals[0]
    if same_table:
        # For an identical table, a label or form field that corrects a guess does not make it a different model.
        both_known = UNKNOWN_TARGET not in (before.target, after.target)
        other_body &= both_known and (_both_state("target", before, after) or not _same_constants(before, after))
        other_kind = before.kind != after.kind and _both_state("kind", before, after)
    found: dict[Difference, bool] = {
        "body": other_body,
        "kind": other_kind,
        "time span": _other_time(old, new, same_table),
        "name": not same_table and _other_name(old, new),
    }
    return [difference for difference, holds in found.items() if holds]


def is_poorer_copy(copy: Edition, whole: Edition) -> bool:
    """Whether `copy` is `whole` without its label or covariance matrix, and its form fields add nothing new."""
    lacks_a_file = copy.originals[0] == whole.originals[0] and set(copy.originals) < set(whole.originals)
    return lacks_a_file and all(getattr(whole.info, name) == value for name, value in copy.supplied.items())
