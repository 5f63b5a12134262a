"""Rows `n m C S [sigmaC sigmaS]` without a key: in that order, or in the one that their titles give."""

import re
from collections.abc import Sequence

import numpy as np

from sharchive.formats.text.block import Block
from sharchive.formats.text.damage import check_numbers
from sharchive.formats.text.decoding import exact_number
from sharchive.formats.text.lines import is_index, report_other_lines
from sharchive.formats.text.rows import coefficients_of, report_short_rows
from sharchive.formats.text.scan import Columns, Scanned, harmonic_columns
from sharchive.formats.text.titles import USUAL_ORDER
from sharchive.harmonics.tables import Coefficients, Integers
from sharchive.validation import rules
from sharchive.validation.report import Report
from sharchive.validation.rows import Located

# The numbers of fields in a row, which are also the keys of `Scanned.rows`.
WITHOUT_SIGMAS, WITH_SIGMAS = 4, 6
Roles = tuple[str | None, ...]
_SINES = ("s", "sigma_s")
_EMPTY_SINE_CELL = re.compile(r"(?:[^,\t]*[^\s,] *[,\t]){3} *[,\t]")


def parse_plain_rows(block: Block, roles: Roles | None, max_degree: int, other_counts: Sequence[int] = ()) -> Scanned:
    """Parse a block. `roles` gives an unusual column order. Rows with `other_counts` fields are left to the caller."""
    found = Scanned()
    block.separate_signs()
    filled = np.flatnonzero(block.counts)
    numeric, alone = block.is_numeric(filled), block.counts[filled] == 1
    # A lone sign is not a number: email puts "--" before a signature.
    numeric[alone] &= block.leading_bytes(filled[alone]) >= ord("0")
    block.flag(rules.RECORD_SKIPPED, np.flatnonzero(block.counts == 0), "The line is blank.")
    rows = filled if numeric.all() else filled[numeric]
    counts = block.counts if len(rows) == len(block) else block.counts[rows]
    layouts = [roles] if roles else [USUAL_ORDER, USUAL_ORDER[:WITHOUT_SIGMAS]]
    odd = rows[np.logical_and.reduce([counts != count for count in (*map(len, layouts), *other_counts)])]
    short = _short_zonals(block, odd, layouts[0])
    block.flag_field_count(np.setdiff1d(odd, short), " or ".join(str(len(layout)) for layout in layouts[::-1]))
    for layout in layouts:
        lines = rows[counts == len(layout)]
        if not roles and len(layout) == WITHOUT_SIGMAS and len(lines):
            # `2,0,C,,sigma,` has four fields too.
            zonals = lines[block.column(lines, 1) == 0]
            gapped = zonals[[bool(_EMPTY_SINE_CELL.match(block.line_text(line))) for line in zonals]]
            lines, short = np.setdiff1d(lines, gapped, assume_unique=True), np.union1d(short, gapped)
        if len(lines):
            key = WITH_SIGMAS if "sigma_c" in layout else WITHOUT_SIGMAS
            found.rows[key] = _columns(block, lines, layout, max_degree)
    found.keep_text(block, np.union1d(filled[~numeric], short))
    return found


def _short_zonals(block: Block, lines: Integers, layout: Roles) -> Integers:
    """Return the rows of order 0 that may only lack their S. They are few, and are read later, one by one."""
    lines = lines[(block.counts[lines] < len(layout)) & (block.counts[lines] > max(2, layout.index("order")))]
    if block.unterminated:
        lines = lines[lines != block.last_line]
    return lines[block.column(lines, layout.index("order")) == 0] if len(lines) else lines


def _columns(block: Block, lines: Integers, layout: Roles, max_degree: int) -> Columns:
    numbers = block.numbers(lines, 0, len(layout))
    first_real = max(layout.index("degree"), layout.index("order")) + 1
    named = numbers
    if layout != USUAL_ORDER[: len(layout)]:
        named = numbers[:, [layout.index(role) for role in USUAL_ORDER if role in layout]]
    good = block.indices(lines, named[:, :2], max_degree, layout.index("degree"))
    if first_real < len(layout):
        check_numbers(block, lines, first_real, numbers[:, first_real:])
    return harmonic_columns(lines, named, good)


def _role_assignments(text: str, layout: Roles, may_omit: bool) -> list[dict[str | None, str]]:
    """Return the possible assignments of roles to a short row's cells. Only commas and tabs can show an empty cell."""
    cells = [cell.strip() for cell in re.split("," if "," in text else "\t", text)]
    if len(cells) > layout.index("s") and "" in cells and not any(cells[len(layout) :]):
        return [{role: cell for role, cell in zip(layout, cells, strict=False) if cell}]
    cells = text.replace(",", " ").split()
    omissions = (("s",), ("sigma_s",), _SINES) if may_omit else ()
    layouts = [[role for role in layout if role not in omitted] for omitted in omissions]
    return [dict(zip(roles, cells, strict=True)) for roles in layouts if len(roles) == len(cells)]


def _zonal_row(text: str, layout: Roles, may_omit: bool, max_degree: int) -> list[float] | None:
    for assignment in _role_assignments(text, layout, may_omit):
        cells = dict.fromkeys(_SINES, "0") | assignment
        numbers = [exact_number(cells.get(role, "")) for role in USUAL_ORDER if role in layout]
        if None in numbers or not is_index(cells["degree"]):
            continue
        values = [float(number or 0) for number in numbers]
        if values[0] <= max_degree and not any(exact_number(cells[role]) for role in ("order", *_SINES)):
            return values
    return None


def _restore_zonals(found: Scanned, roles: Roles | None, max_degree: int, omits_sines: bool) -> list[Columns]:
    """Read the rows of order 0 whose S, which is meaningless there, is an empty cell or is omitted in all of them."""
    short, full = found.rows.get(WITHOUT_SIGMAS), found.rows.get(WITH_SIGMAS)
    if short and full and not short["order"].any() and full["order"].all():
        # In `n 0 C x` among rows with sigmas, x is the sigma of C.
        zeros = np.zeros(len(short["line"]))
        del found.rows[WITHOUT_SIGMAS]
        return [short | {"s": zeros, "sigma_c": short["s"], "sigma_s": zeros}]
    layout = roles or (USUAL_ORDER[:WITHOUT_SIGMAS] if short else USUAL_ORDER)
    may_omit = all(columns["order"].all() for columns in (short, full) if columns)
    may_omit |= omits_sines and not full
    layouts = [layout] if roles or short or full else [layout, USUAL_ORDER[:WITHOUT_SIGMAS]]
    for layout in layouts:
        rows = {line: row for line, text in found.others if (row := _zonal_row(text, layout, may_omit, max_degree))}
        if rows:
            found.others = [(line, text) for line, text in found.others if line not in rows]
            return [harmonic_columns(np.array(list(rows)), np.array(list(rows.values())), np.ones(len(rows), bool))]
    return []


def plain_table(
    found: Scanned, roles: Roles | None, file: str, max_degree: int, report: Report, omits_sines: bool = False
) -> Located[Coefficients]:
    """Join the scanned rows in the order of the file, and report the lines that are not rows.

    With `omits_sines`, the format lets any row of order 0 without sigmas end after its C.
    """
    zonals = _restore_zonals(found, roles, max_degree, omits_sines)
    groups = [found.rows[count] for count in (WITH_SIGMAS, WITHOUT_SIGMAS) if count in found.rows]
    last_line = max([found.last_row_line, *(int(columns["line"][-1]) for columns in zonals)])
    report_other_lines(found.others, last_line, file, report)
    if len(groups) == 2:
        report_short_rows(groups[1], groups[0], file, last_line, report)
    return coefficients_of(groups + zonals, file)
