"""Warnings about members that are untrusted, repeated or excluded, or that end at a lower degree than the rest."""

from collections.abc import Iterator

from sharchive.analysis.series.record import Record
from sharchive.harmonics.messages import warning

NAMED_MEMBERS = 3


def first_few(names: list[str]) -> str:
    """List three names, and count the rest."""
    more = f" and {len(names) - NAMED_MEMBERS} more" if len(names) > NAMED_MEMBERS else ""
    return f"{', '.join(names[:NAMED_MEMBERS])}{more}"


def of_members(record: Record) -> Iterator[str]:
    yield from record.distrust
    first_of_span: dict[tuple[str, str], str] = {}
    repeats = []
    for member in record.members:
        if (first := first_of_span.setdefault((member.start_time, member.stop_time), member.id)) != member.id:
            repeats.append(f"{member.id} (as {first})")
    if repeats:
        yield (
            "Some members have the same span as another, so that time counts twice: "
            f"{first_few(repeats)}. Leave one of each pair out with exclude, or withdraw it."
        )
    if not_members := [id for id in record.scope.exclude if id not in record.left_out]:
        yield f"exclude has no effect for {first_few(not_members)}: the series has no such member on offer."


def _ending_first(record: Record) -> str:
    lowest = record.lowest_degree
    return first_few([member.id for member in record.members if member.degree == lowest])


def of_degree(record: Record, max_degree: int | None) -> Iterator[str]:
    """Warn if no `max_degree` is given and the lowest-degree members truncate the others."""
    if max_degree is None and record.lowest_degree < record.highest_degree:
        yield (
            f"Sums end at degree {record.lowest_degree}, the last of {_ending_first(record)}, though other members "
            f"reach {record.highest_degree}. To go higher, leave the former out with exclude."
        )


def beyond_members(record: Record, asked: str) -> str:
    """Return the error message for a degree that some members do not reach."""
    refusal = f"{asked}, but some members end at degree {record.lowest_degree}. Ask for that or less"
    if record.lowest_degree < record.highest_degree:
        return f"{refusal}, or leave out {_ending_first(record)} with exclude."
    return f"{refusal}."


def as_notes(record: Record, max_degree: int | None) -> list[str]:
    """Return the warnings for a result that involves no synthesis, and so has no `Plan` to supply them."""
    warnings = list(of_members(record))
    if max_degree is not None and max_degree > record.highest_degree:
        warnings.append(f"max_degree is {max_degree}, but the series ends at degree {record.highest_degree}.")
    return [warning(text) for text in warnings]
