"""Turn scanned columns into tables."""

from typing import Any, TypeVar

import numpy as np

from sharchive.formats.text.scan import Columns, merge
from sharchive.harmonics.tables import Coefficients, Harmonics, Term, Variations
from sharchive.validation import rules
from sharchive.validation.report import Location, Report
from sharchive.validation.rows import Located

H = TypeVar("H", bound=Harmonics)
_VALUES = ("degree", "order", "c", "s")


def located(table: type[H], columns: Columns, file: str, *more: str) -> Located[H]:
    values: dict[str, Any] = {name: columns[name] for name in (*_VALUES, *more)}
    rows = table(**values, sigma_c=columns.get("sigma_c"), sigma_s=columns.get("sigma_s"))
    return Located(rows, file, columns["line"])


def with_common_sigmas(groups: list[Columns], **defaults: float) -> Columns:
    """Merge kinds of rows, of which some may have no sigmas."""
    if any("sigma_c" in columns for columns in groups):
        defaults |= {"sigma_c": 0.0, "sigma_s": 0.0}
    return merge(groups, **defaults)


def coefficients_of(groups: list[Columns], file: str) -> Located[Coefficients]:
    if not groups:
        return Located(Coefficients.zeros(np.empty(0, int), np.empty(0, int)), file, np.empty(0, np.int32))
    wanted = ("line", *_VALUES, "sigma_c", "sigma_s")
    return located(Coefficients, with_common_sigmas([{k: g[k] for k in wanted if k in g} for g in groups]), file)


def variations_of(groups: dict[Term, list[Columns]], file: str) -> Located[Variations] | None:
    parts = [
        {**columns, "term": np.full(len(columns["line"]), term, np.int8)}
        for term, kinds in groups.items()
        for columns in kinds
    ]
    if not parts:
        return None
    merged = with_common_sigmas(parts, epoch=np.nan, end=np.inf, period=0.0)
    return located(Variations, merged, file, "term", "epoch", "end", "period")


def report_short_rows(short: Columns, usual: Columns, file: str, last_line: int, report: Report) -> None:
    """Report rows without sigmas in a table that has them, or the reverse, whichever are fewer."""
    odd, lacking = (short, True) if len(short["line"]) <= len(usual["line"]) else (usual, False)
    line = int(odd["line"][0])
    rule = rules.DATA_TRUNCATED if lacking and line == last_line else rules.DATA_NUMBER
    message = f"The row of coefficient ({odd['degree'][0]}, {odd['order'][0]}) has "
    message += "two numbers fewer than the others." if lacking else "two numbers more than the others."
    report.tally(rule.at(Location(file, line, 1), message, occurrences=len(odd["line"])))
