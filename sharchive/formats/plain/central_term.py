"""Our downloads that start at degree 2 give C00 in a note if it is not 1. Without it, an anomaly gains a planet."""

import re
from dataclasses import replace

import numpy as np

from sharchive.formats.facts.claims import Claims
from sharchive.formats.plain.comment_claims import own_remarks
from sharchive.formats.text.decoding import exact_number
from sharchive.harmonics.tables import Coefficients
from sharchive.validation import rules
from sharchive.validation.report import Report
from sharchive.validation.rows import Located

_NOTE = re.compile(r"C00 is (\S{1,30}), but the format starts at")


def with_noted_c00(table: Located[Coefficients], claims: Claims, report: Report) -> Located[Coefficients]:
    """`table` is sorted."""
    note = _NOTE.search(own_remarks(claims))
    c00 = exact_number(note[1]) if note else None
    if c00 is None or not len(table.rows) or table.rows.degree[0] == 0:
        return table
    message = f"A note gives C00 as {c00}, which is used, though the format's own tool takes it as 1."
    report.add(rules.FACT_INFERRED.at(claims.location, message, "For a C00 of 1, remove the note."))
    columns = {name: np.insert(column, 0, 0) for name, column in table.rows.columns().items()}
    columns["c"][0] = float(c00)
    return replace(table, rows=replace(table.rows, **columns), places=np.insert(table.places, 0, table.places[0]))
