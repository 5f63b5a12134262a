"""What every answer of a series says about its members: whose they are, and which are left out or end early."""

from collections.abc import Iterator

from app.archive.serving.monthly.record import Record

_NAMED = 3


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return f"{', '.join(names[:_NAMED])}{more}"


def of_members(record: Record) -> Iterator[str]:
    if foreign := [member for member in record.members if not member.is_trusted]:
        ids = ",".join(member.id for member in foreign)
        way_out = f"exclude={ids}" if len(foreign) <= _NAMED else "trusted_only=true"
        yield (
            "Members that belong to other producers than the series' owner are used: "
            f"{_some([f'{member.id} (owned by {member.owner})' for member in foreign])}. "
            f"To leave them out, give {way_out}. The series' owner can withdraw them."
        )
    for name, owner in record.foreign_series.items():
        yield f"The joined series {name} belongs to {owner}, who is neither the owner of {record.id} nor a curator."
    if record.not_members:
        yield f"exclude has no effect for {_some(record.not_members)}: the series has no such member on offer."


def _ending_first(record: Record) -> str:
    lowest = record.lowest_degree
    return _some([member.id for member in record.members if member.degree == lowest])


def of_degree(record: Record, max_degree: int | None) -> Iterator[str]:
    """Warn if a sum with no `max_degree` ends earlier than some members do."""
    if max_degree is None and record.lowest_degree < record.highest_degree:
        yield (
            f"Sums end at degree {record.lowest_degree}, the last of {_ending_first(record)}, though other members "
            f"reach {record.highest_degree}. To go higher, leave the former out with exclude."
        )


def beyond_members(record: Record, asked: str) -> str:
    """Word the refusal of a degree that some members do not reach."""
    refusal = f"{asked}, but some members end at degree {record.lowest_degree}. Ask for that or less"
    if record.lowest_degree < record.highest_degree:
        return f"{refusal}, or leave out {_ending_first(record)} with exclude."
    return f"{refusal}."


def as_notes(record: Record, max_degree: int | None) -> list[str]:
    """Return the warnings for an answer that sums nothing, and so has no plan."""
    warnings = list(of_members(record))
    if max_degree is not None and max_degree > record.highest_degree:
        warnings.append(f"max_degree is {max_degree}, but the series ends at degree {record.highest_degree}.")
    return [f"Warning: {text}" for text in warnings]
