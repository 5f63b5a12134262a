"""Choose the id under which a product is catalogued. The caller holds the write lock, so a free id stays free."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import count

from sqlalchemy import Connection, bindparam, insert, select

from app.archive.catalog.same_model import (
    Difference,
    Edition,
    Span,
    differences,
    in_other_folders,
    kind_of,
    name_without_edition,
    named_as_siblings,
    named_for_other_dates,
)
from app.archive.catalog.schema import marks, models, now
from app.archive.catalog.versions import versions_of
from sharchive.formats.facts.names import safe_id, stem, suffixed
from sharchive.formats.facts.naming import former_id
from sharchive.harmonics.model import UNKNOWN_TARGET, ModelInfo
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

# In an id, a span at least this long is written as its year, month or day, respectively.
_ABOUT_A_YEAR = timedelta(days=360)
_ABOUT_A_MONTH = timedelta(days=20)
_A_DAY = timedelta(hours=23)
_MARKS_BETWEEN = select(marks.c.name).where(marks.c.name >= bindparam("first"), marks.c.name < bindparam("last"))


@dataclass(frozen=True, slots=True)
class Placement:
    """The id chosen for a product. `asked_id` is the id it arrived with; `is_new` means `model_id` is unused."""

    asked_id: str
    model_id: str
    is_new: bool
    finding: Finding | None = None


def differences_from(history: Sequence[Edition], new: Edition) -> list[Difference]:
    """Compare `new` with a model's latest version. If that has no time span, use the last span in the history."""
    found = differences(history[-1], new)
    as_uploaded = next((edition for edition in reversed(history) if not _is_reclassified(edition)), history[-1])
    if found and not differences(as_uploaded, new):
        # The next edition of a file is likely to repeat what a curator corrected in it.
        found = []
    dated = next((edition for edition in reversed(history) if Span.of(edition.info)), history[-1])
    if not found and Span.of(new.info) and "time span" in differences(dated, new):
        return ["time span"]
    return found


def _is_reclassified(edition: Edition) -> bool:
    return "curator" in (edition.info.provenance.get("target"), edition.info.provenance.get("kind"))


def place(connection: Connection, new: Edition) -> Placement:
    """Choose an id: that of the model which `new` is an edition of, or else an unused one."""
    asked = new.info.id
    held = _history(connection, asked)
    differs_in = differences_from(held, new) if held else []
    if new.id_is_chosen:
        outcome = "It is that model's next version all the same, because the id was given."
        remedy = f"If it is another model, revert {asked} to the version before, and upload this under another id."
        finding = _finding(held[-1], new, differs_in, outcome, remedy) if differs_in else None
        return Placement(asked, asked, is_new=not held, finding=finding)
    known = _earlier_edition_id(connection, new, held)
    if not differs_in:
        renamed = _rename_warning(held[-1], new) if held and known == asked else None
        return Placement(asked, known or asked, is_new=not known, finding=renamed)
    own = known or next(free for free in _candidate_ids(held[-1], new, differs_in) if not _is_taken(connection, free))
    return Placement(asked, own, is_new=not known, finding=_finding(held[-1], new, differs_in, f"Its id is {own}."))


def remember(connection: Connection, placement: Placement) -> None:
    """Record that a model got a different id than it asked for, so its next edition finds it under any file name."""
    if placement.is_new and placement.model_id != placement.asked_id:
        name = _mark(placement.asked_id) + placement.model_id
        if connection.scalar(select(marks.c.name).where(marks.c.name == name)) is None:
            connection.execute(insert(marks).values(name=name, made_at=now()))


def _mark(asked_id: str) -> str:
    return f"instead of {asked_id}: "


def _history(connection: Connection, model_id: str) -> list[Edition]:
    return [version.content.edition for version in versions_of(connection, model_id)]


def _is_taken(connection: Connection, model_id: str) -> bool:
    return connection.scalar(select(models.c.pk).where(models.c.id == model_id).limit(1)) is not None


def _earlier_edition_id(connection: Connection, new: Edition, held: list[Edition]) -> str | None:
    """Find an earlier edition among the models that asked for this id. `held` is the history of the id's holder."""
    histories = {new.info.id: held} if held else {}
    prefix = _mark(new.info.id)
    # Every character of an id sorts before `~`.
    for name in sorted(connection.scalars(_MARKS_BETWEEN, {"first": prefix, "last": f"{prefix}~"})):
        if history := _history(connection, name.removeprefix(prefix)):
            histories[name.removeprefix(prefix)] = history
    former = former_id(new.info, new.file_name)
    formerly = [] if former in (*histories, new.info.id) else _history(connection, former)
    # One modelname may serve many series, so the file names must agree too.
    if formerly and safe_id(stem(formerly[-1].file_name)) == safe_id(stem(new.file_name)):
        histories[former] = formerly
    alike = [model_id for model_id, history in histories.items() if not differences_from(history, new)]
    # An undated table matches any span, so prefer the model that has the identical data file.
    return min(alike, key=lambda one: histories[one][-1].originals[0] != new.originals[0], default=None)


def _candidate_ids(holder: Edition, new: Edition, differs_in: list[Difference]) -> Iterator[str]:
    """Yield endless candidate ids that say how the product differs from `holder`, the simplest first."""
    info = new.info
    span = Span.of(info)
    is_dated = "time span" in differs_in and named_for_other_dates(holder, new)
    if is_dated or ("name" in differs_in and named_as_siblings(holder, new)):
        yield safe_id(stem(new.file_name))
    if "time span" in differs_in and in_other_folders(holder, new):
        yield suffixed(info.id, new.folder or "")
    words: dict[Difference, str] = {
        "body": _body_word(info),
        "kind": kind_of(info),
        "time span": _date_word(span) if span else "undated",
        "centre": str(info.keywords.get("centre")),
        "release": str(info.keywords.get("release")),
    }
    suffixes = [words[difference] for difference in differs_in if difference in words]
    for length in range(1, len(suffixes) + 1):
        yield suffixed(info.id, *suffixes[:length])
    if span and "time span" not in differs_in:
        yield suffixed(info.id, *suffixes, words["time span"])
    for number in count(2):
        yield suffixed(info.id, *suffixes, str(number))


def _body_word(info: ModelInfo) -> str:
    return f"{info.radius_m / 1000:.4g}km" if info.target == UNKNOWN_TARGET else info.target


def _date_word(span: Span) -> str:
    if span.length >= _ABOUT_A_YEAR:
        last_year = (span.stop - timedelta(seconds=1)).year
        return str(last_year) if last_year == span.start.year else f"{span.start.year}-{last_year}"
    if span.length >= _ABOUT_A_MONTH:
        return f"{span.start + span.length / 2:%Y-%m}"
    if span.length >= _A_DAY or not span.length:
        return f"{span.start:%Y-%m-%d}"
    return f"{span.start:%Y-%m-%dt%H%M}"


def _described(edition: Edition, difference: Difference) -> str:
    info = edition.info
    if difference == "body":
        return f"a body of radius {info.radius_m / 1000:.6g} km" if info.target == UNKNOWN_TARGET else info.target
    if difference == "kind":
        return kind_of(info)
    if difference in ("centre", "release"):
        return str(info.keywords.get(difference))
    span = Span.of(info)
    if difference == "time span" and span:
        return f"{span.start:%Y-%m-%d} to {span.stop:%Y-%m-%d}"
    return f"that of {edition.file_name[-60:]}"


def _rename_warning(holder: Edition, new: Edition) -> Finding | None:
    """Warn the uploader when only the id links two differently named, undated tables as versions of one model."""
    if (
        holder.originals[0] == new.originals[0]
        or name_without_edition(holder) == name_without_edition(new)
        or Span.of(new.info)
    ):
        return None
    message = f"It is taken as the next version of {new.info.id}, whose file was named {holder.file_name[-60:]}."
    remedy = f"If it is another model, revert {new.info.id} to the version before, and upload this again with an id."
    return rules.MODEL_ID.at(Location(new.file_name), message, remedy)


def _finding(
    holder: Edition, new: Edition, differs_in: list[Difference], outcome: str, remedy: str | None = None
) -> Finding:
    first = differs_in[0]
    message = (
        f"The id {new.info.id} belongs to a model of another {first}: {_described(holder, first)}, "
        f"where this product's is {_described(new, first)}. {outcome}"
    )
    return rules.MODEL_ID.at(Location(new.file_name), message, remedy)
