"""Identify the columns of a table by their names."""

import re
from collections.abc import Sequence

from sharchive.formats.columnar.document import refuse
from sharchive.formats.text.titles import ROW_NUMBER, read_titles
from sharchive.validation import rules
from sharchive.validation.report import Location

INDICES = ("degree", "order")
PLAIN = ("c", "s", "sigma_c", "sigma_s")
RATES = tuple(f"{name}_rate" for name in PLAIN)
RATE_EPOCH = "rate_epoch_year"
POLAR = ("amplitude_cm", "phase_deg", "sigma_amplitude_cm", "sigma_phase_deg")
WAVE = ("wave", "name", "direction", "source")
OWN = frozenset((*INDICES, *PLAIN, *RATES, RATE_EPOCH, *POLAR, *WAVE))
# Columns to ignore: the row numbers that pandas, R and readr add on saving, and free-text remarks.
_IGNORED = re.compile(
    r"|index|row|x(\.\d)?|\.\.\.\d|level_\d|unnamed: [\d.]+|__index_level_\d__|(remark|note|comment)s?"
)


def _normalized(name: str) -> str:
    return name.strip(' "').lower()


def is_ignored_column(name: str) -> bool:
    return bool(_IGNORED.fullmatch(_normalized(name)))


def own_names(names: Sequence[str]) -> set[str]:
    return set(map(_normalized, names)) & OWN


def _roles(names: Sequence[str]) -> list[str | None] | None:
    own = own_names(names)
    titles = read_titles(",".join(re.sub("[,;|\t\n]", " ", name) for name in names))
    if titles and len(titles.roles) == len(names) and None not in titles.roles:
        return list(titles.roles)
    if own >= set(INDICES) and own & {"c", "c_rate", "amplitude_cm"}:
        return [name if name in OWN else None for name in map(_normalized, names)]
    return list(titles.roles) if titles and len(titles.roles) == len(names) else None


def has_coefficient_columns(names: Sequence[str]) -> bool:
    return _roles([name for name in names if not is_ignored_column(name)]) is not None


def units_in(names: Sequence[str]) -> list[str]:
    titles = read_titles(",".join(name for name in names if not is_ignored_column(name)))
    return sorted(titles.units) if titles else []


def positions_of(names: Sequence[str], location: Location) -> dict[str, int]:
    """Return each column's index, keyed by our own name for it. An unrecognised column is refused."""
    kept = [at for at, name in enumerate(names) if not is_ignored_column(name)]
    positions: dict[str, int] = {}
    for at, role in zip(kept, _roles([names[at] for at in kept]) or [None] * len(kept), strict=True):
        if role == ROW_NUMBER:
            continue
        if role is None or role not in OWN or role in positions:
            fault = "repeats another" if role in positions else "is not understood"
            remedy = f"Remove the column, or name it one of {', '.join((*INDICES, *PLAIN, *RATES, RATE_EPOCH))}."
            refuse(rules.HEADER_COLUMNS, location, f"The column {names[at][:40]!r} {fault}.", remedy)
        positions[role] = at
    return positions
