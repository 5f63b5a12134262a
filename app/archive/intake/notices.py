"""Findings about how an upload relates to the models already stored. Each says how to reverse the outcome."""

from collections.abc import Iterator

from sqlalchemy import Connection

from app.archive.catalog.history import Actor
from app.archive.catalog.ownership import producers
from app.archive.catalog.series_membership import first_member
from app.archive.catalog.series_ownership import series_owner
from app.archive.catalog.versions import Content, Version, versions_of
from sharchive.formats.facts.edits import FACTS
from sharchive.harmonics.model import ModelInfo
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

_MODELS = "/api/v1/models"
RULES = {
    rule.id
    for rule in (
        rules.MODEL_WITHDRAWN,
        rules.MODEL_NOT_LATEST,
        rules.MODEL_RESTORED,
        rules.MODEL_OTHER_OWNER,
        rules.SERIES_DEGREE,
    )
}


def of_duplicate(connection: Connection, known: Version, actor: Actor, location: Location) -> Iterator[Finding]:
    """Yield findings for a duplicate upload. It changes nothing, which the uploader may not expect."""
    name, latest = known.model_id, versions_of(connection, known.model_id)[-1]
    if latest.withdrawn:
        message = f"This is version {known.number} of {name}, which is withdrawn and stays so."
        yield rules.MODEL_WITHDRAWN.at(location, message, f"To offer it again: POST {_MODELS}/{name}/restore.")
    if differences := _differences(latest.content, known.content):
        message = (
            f"This is version {known.number} of {name}, but the later version {latest.number} is served. "
            f"It differs in its {', '.join(differences)}."
        )
        remedy = (
            f"To serve it again: POST {_MODELS}/{name}/revert?version={known.number}, "
            f"or `sharchive edit {name} --revert {known.number}`."
        )
        yield rules.MODEL_NOT_LATEST.at(location, message, remedy)
    yield from _of_owner(connection, latest, actor, location)


def _differences(latest: Content, earlier: Content) -> list[str]:
    """Name the facts that differ, and the files if the latest version lacks one of the earlier's."""
    has_files = set(earlier.edition.originals) <= set(latest.edition.originals)
    facts = (*FACTS, "radius_m", "gm_m3_s2", "degree")
    return ["files"] * (not has_files) + [
        name for name in facts if getattr(latest.info, name) != getattr(earlier.info, name)
    ]


def of_next_version(connection: Connection, before: Version, actor: Actor, location: Location) -> Iterator[Finding]:
    if before.withdrawn:
        message = f"{before.model_id} was withdrawn. This upload has restored it, with its earlier versions."
        remedy = f"To withdraw it again: DELETE {_MODELS}/{before.model_id}."
        yield rules.MODEL_RESTORED.at(location, message, remedy)
    yield from _of_owner(connection, before, actor, location)


def _of_owner(connection: Connection, latest: Version, actor: Actor, location: Location) -> Iterator[Finding]:
    if latest.owner != actor.name and latest.owner in producers(connection):
        message = f"{latest.model_id} belongs to the producer {latest.owner}, who can change or withdraw it."
        yield rules.MODEL_OTHER_OWNER.at(location, message)


def of_member(connection: Connection, info: ModelInfo, actor: Actor, location: Location) -> Iterator[Finding]:
    """Yield findings about a new member's effect on its series."""
    if not info.series:
        return
    owner = series_owner(connection, info.series)
    if actor.role == "producer" and owner not in (None, actor.name):
        message = f"It joins the series {info.series}, which belongs to {owner}. The standard choice leaves it out."
        yield rules.SERIES_OWNER.at(location, message)
    first = first_member(connection, info.series, info)
    if first and info.degree < first.degree:
        message = (
            f"It ends at degree {info.degree}, and {first.id} of the same series at {first.degree}. "
            "A series is summed to the lowest degree of its members."
        )
        yield rules.SERIES_DEGREE.at(location, message)
