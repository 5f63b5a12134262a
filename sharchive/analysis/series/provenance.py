"""Infer from the members' names how they were processed, and warn of steps that would then be wrong."""

import re
from collections.abc import Iterator

from sharchive.analysis.series import CORRECTED
from sharchive.analysis.series.record import Member, Record


def is_filtered(member: Member) -> bool:
    """Return whether a member's id shows a DDK (Kusche) or VDK (GFZ) filter."""
    return bool(re.search(r"[dv]dk\d", member.id))


def is_corrected(member: Member) -> bool:
    """Return whether a member comes from a corrected download that was uploaded again."""
    return f"_{CORRECTED}" in member.series


def _is_dealiasing(member: Member) -> bool:
    return bool(re.search(r"(?<![a-z])ga[a-d]-2_", member.series))


def warnings(record: Record, corrections: list[str], filters: list[str]) -> Iterator[str]:
    """Warn of steps that were already applied to the members, or that do not apply to them."""
    if filters and (member := next(filter(is_filtered, record.members), None)):
        yield f"{member.id} seems to be filtered already, by its name."
    if member := next(filter(is_corrected, record.members), None):
        # A full field cannot have been filtered here, because the filters output anomalies.
        again = corrections if member.is_full else corrections + filters
        if again:
            yield (
                f"{member.id} is corrected already, by its name, and its description says how. "
                f"Check that {', '.join(again)} does not repeat or undo a step."
            )
    if corrections and (member := next(filter(_is_dealiasing, record.members), None)):
        yield f"{member.id} is a model of the air or ocean, by its name. Leave out {', '.join(corrections)}."
