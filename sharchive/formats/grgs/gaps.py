"""Find the time-variable rows that a GRGS file has lost from among the others."""

from collections.abc import Iterator

import numpy as np

from sharchive.formats.grgs.rows import STATIC, TAGS
from sharchive.formats.text.scan import Columns
from sharchive.harmonics.tables import triangle_position
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

# Some fields give rates to a few chosen coefficients, as GRIM4-S4 does to C20. Others give them to whole degrees.
_SHARE_OF_WHOLE_DEGREES = 0.75


def check_absent_terms(rows: Columns, last_degree: int, file: str) -> Iterator[Finding]:
    """Name the first coefficient, up to `last_degree`, that lacks a tag which nearly all of such degrees have."""
    degree, order = rows["degree"], rows["order"]
    place = triangle_position(degree, order)
    is_kept = degree <= last_degree
    is_static = rows["tag"] == TAGS.index(STATIC)
    for index, tag in enumerate(TAGS):
        has_tag = is_kept & (rows["tag"] == index)
        if tag == STATIC or not has_tag.any():
            continue
        expected = np.flatnonzero(is_static & (degree >= degree[has_tag].min()) & (degree <= degree[has_tag].max()))
        absent = expected[~np.isin(place[expected], place[has_tag])]
        if 0 < len(absent) <= (1 - _SHARE_OF_WHOLE_DEGREES) * len(expected):
            first = absent[np.argmin(rows["line"][absent])]
            message = (
                f"Coefficient ({degree[first]}, {order[first]}) has no {tag} row, though "
                f"{len(expected) - len(absent)} of the {len(expected)} around it have one. The term counts as zero."
            )
            yield rules.DATA_GAPS.at(Location(file, int(rows["line"][first]), 1), message, occurrences=len(absent))
