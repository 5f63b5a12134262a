"""What the members' names tell of their making, and the steps that would then be wrong."""

import re
from collections.abc import Iterator

from sharchive.analysis.series import CORRECTED
from sharchive.analysis.series.record import Member, Record


def is_filtered(member: Member) -> bool:
    """Tell whether a member has been through one of Kusche's filters, or GFZ's."""
    return bool(re.search(r"[dv]dk\d", member.id))


def is_corrected(member: Member) -> bool:
    """Tell whether a member is of a corrected download that was uploaded again."""
    return f"_{CORRECTED}" in member.series


def _is_dealiasing(member: Member) -> bool:
    return bool(re.search(r"(?<![a-z])ga[a-d]-2_", member.series))


def warnings(record: Record, corrections: list[str], filters: list[str]) -> Iterator[str]:
    """Say which of these steps the members have had already, or have no use for."""
    if filters and (member := next(filter(is_filtered, record.members), None)):
        yield f"{member.id} seems to be filtered already, by its name."
    if member := next(filter(is_corrected, record.members), None):
        # A whole field has not been filtered, since the filters leave anomalies.
        again = corrections if member.is_full else corrections + filters
        if again:
            yield (
                f"{member.id} is corrected already, by its name, and its description says how. "
                f"Check that {', '.join(again)} does not repeat or undo a step."
            )
    if corrections and (member := next(filter(_is_dealiasing, record.members), None)):
        yield f"{member.id} is a model of the air or ocean, by its name. Leave out {', '.join(corrections)}."
