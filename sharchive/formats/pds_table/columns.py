"""Determine from a label's column names what each column of a plain table holds, and in which unit."""

import re

from sharchive.formats.facts.claims import Claims
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.pds.syntax.units import NO_UNIT, declared_unit, unit_keyword
from sharchive.formats.text.plain_rows import Roles
from sharchive.validation import rules
from sharchive.validation.report import Report

_INDICES = "(?:IJ|NM|LM)?"
_SIGMA = "(?:SIGMA|SIG|UNCERTAINTY(?:IN|OF)?|ERROR|STDDEV)"
_NAMES = {
    "degree": "(?:HARMONIC)?DEGREE[NL]?|[INL]",
    "order": "(?:HARMONIC)?ORDERM?|[JM]",
    "c": f"C(?:BAR)?{_INDICES}|COS(?:INE)?",
    "s": f"S(?:BAR)?{_INDICES}|SIN(?:E)?",
    "sigma_c": f"{_SIGMA}C{_INDICES}|C{_INDICES}{_SIGMA}",
    "sigma_s": f"{_SIGMA}S{_INDICES}|S{_INDICES}{_SIGMA}",
}
_NEEDED = {"degree", "order", "c", "s"}
_UNSCALED = {"SCALING_FACTOR": 1, "OFFSET": 0}
_UNITS = ("m", "km", "nT", NO_UNIT)


def _role(column: LabelObject) -> str | None:
    name = re.sub("COEFF(?:ICIENT)?S?|[^A-Z0-9]", "", column.word("NAME"))
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), None)


def table_of(label: Label) -> LabelObject | None:
    """Return the label's ASCII table of coefficients, or None if it describes any other kind of table."""
    table = None if label.pds4 else label.root.find("TABLE")
    if table is None or table.word("INTERCHANGE_FORMAT") == "BINARY":
        return None
    return table if set(map(_role, table.columns)) >= _NEEDED else None


def roles_of(table: LabelObject, report: Report) -> Roles:
    """Return what each column holds, from left to right."""
    columns = table.columns
    if all(column.integer("START_BYTE") for column in columns):
        columns.sort(key=lambda column: column.integer("START_BYTE") or 0)
    roles = tuple(map(_role, columns))
    for column, role in zip(columns, roles, strict=True):
        is_lone_sigma = role not in _NEEDED and not {"sigma_c", "sigma_s"} <= set(roles)
        if role is None or roles.count(role) > 1 or is_lone_sigma:
            message = f"The column {column.word('NAME')[:60]} has no place among degree, order, C, S and two sigmas."
            remedy = "Supply only those columns, each once."
            report.stop(rules.HEADER_COLUMNS.at(column.where("NAME"), message, remedy))
    return roles


def claim_units(table: LabelObject, claims: Claims, report: Report) -> None:
    """Claim the columns' unit. Stop if they disagree, as between a coefficient and its sigma, or are scaled."""
    units = set()
    for column in table.columns:
        name, keyword = column.word("NAME")[:60], unit_keyword(column)
        for scaling, neutral in _UNSCALED.items():
            if column.text(scaling) and column.number(scaling) != neutral:
                message = f"The column {name} has a {scaling}, which is not applied."
                report.stop(rules.HEADER_COLUMNS.at(column.where(scaling), message, "Write the values unscaled."))
        if _role(column) in ("degree", "order") or not column.text(keyword):
            continue
        unit, said = declared_unit(column), f"the UNIT of column {name} is {column.word(keyword)[:60]}"
        units.add(unit)
        if unit not in _UNITS or len(units) > 1:
            message = f"The values must all be in m, in km, in nT or without a unit, but {said}."
            report.stop(rules.HEADER_COLUMNS.at(column.where(keyword), message, "Convert them to one of these."))
        claims.state("coefficient_unit", unit, "label", column.where(keyword), said)
