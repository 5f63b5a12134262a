"""Refuse a label that declares a unit, scaling or longitude direction that we do not support."""

from collections.abc import Iterator, Sequence

from sharchive.formats.pds.checks.required import check_placeholders, filled
from sharchive.formats.pds.layout import Column, TableLayout
from sharchive.formats.pds.metadata import VALUE_COLUMNS, columns_named
from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.pds.syntax.units import NO_UNIT, declared_unit, unit_keyword, unit_of
from sharchive.validation import rules
from sharchive.validation.report import Finding, Severity

_DIRECTION = "POSITIVE_LONGITUDE_DIRECTION"
# For each specified unit of a header column, the units that `metadata.claims_of` can convert.
_CONVERTED = {"km": ("km", "m"), "km3/s2": ("km3/s2", "m3/s2"), "deg": ("deg", "rad")}
_OF_COEFFICIENTS = ("m", "km", "nT", NO_UNIT)
_UNSCALED = {"SCALING_FACTOR": 1, "OFFSET": 0}


def is_east(holder: LabelObject) -> bool:
    """Return whether longitudes increase eastward, which is the default."""
    return not filled(holder, _DIRECTION) or holder.word(_DIRECTION) in ("EAST", "POSITIVE_EAST")


def check_direction(root: LabelObject, severity: Severity | None = None) -> Iterator[Finding]:
    """WEST is ambiguous: it may mean that the sine terms change sign, or only that a map's axis is reversed."""
    for holder in root.walk():
        yield from check_placeholders(holder, _DIRECTION)
        if not is_east(holder):
            message = f"{_DIRECTION} is {holder.text(_DIRECTION)}; only EAST is specified, and only that is read."
            yield rules.LABEL_LONGITUDE.at(holder.where(_DIRECTION), message, severity=severity)


def check_units(label: Label, layouts: Sequence[TableLayout]) -> Iterator[Finding]:
    of_values = next(filter(None, map(declared_unit, columns_named(label, *VALUE_COLUMNS))), None)
    for layout in layouts:
        table = label.root.find(layout.name)
        for column in table.columns if table else ():
            wanted = layout.column_for(column.text("NAME") or "", column.integer("START_BYTE"))
            if wanted:
                yield from _check_scale(column, wanted)
                yield from _check_unit(column, wanted, of_values)


def _check_scale(column: LabelObject, wanted: Column) -> Iterator[Finding]:
    for keyword, neutral in _UNSCALED.items():
        if column.text(keyword) and column.number(keyword) != neutral:
            message = f"{keyword} of {wanted.name} is {column.text(keyword)}; the specification scales no column."
            yield rules.LABEL_UNIT.at(column.where(keyword), message, f"Write the true values, and remove {keyword}.")


def _readable_units(column: LabelObject, wanted: Column, of_values: str | None) -> tuple[str, ...]:
    """Unit conversion finds a column by its name, so a renamed column must be in the specified unit."""
    specified = unit_of(wanted.unit)
    is_named = wanted.is_named(column.text("NAME") or "")
    if specified:
        return _CONVERTED[specified] if is_named else (specified,)
    if wanted.name.startswith("COVARIANCE"):
        return (NO_UNIT,) if of_values in (None, NO_UNIT) else (f"{of_values}2",)
    if wanted.name in VALUE_COLUMNS and is_named and of_values not in _OF_COEFFICIENTS:
        return _OF_COEFFICIENTS
    return (of_values or NO_UNIT,)


def _check_unit(column: LabelObject, wanted: Column, of_values: str | None) -> Iterator[Finding]:
    keyword, specified = unit_keyword(column), unit_of(wanted.unit)
    written, unit, location = filled(column, keyword), declared_unit(column), column.where(keyword)
    found = f"The unit of {column.text('NAME') or wanted.name} is {written!r}"
    restore = f'Set UNIT = "{wanted.unit}".'
    if written is None:
        # Nearly all published labels give GM the unit N/A.
        if keyword in column.statements and specified in ("km", "deg"):
            message = f"{wanted.name} declares no unit; the specification has {wanted.unit}."
            yield rules.LABEL_UNIT.at(location, message, restore, severity="info")
    elif "REAL" not in wanted.type:
        if unit != NO_UNIT:
            yield rules.LABEL_UNIT.at(location, f"{found}, but it measures nothing.", restore, severity="warning")
    elif unit not in (readable := _readable_units(column, wanted, of_values)):
        message = f"{found}. Here it can be read only in {' or '.join(readable)}."
        if not specified:
            message += " Coefficients, sigmas and covariances must declare the same unit, or its square; 1 means none."
        yield rules.LABEL_UNIT.at(location, message)
    elif specified and unit != specified:
        remedy = f"Write the value in {wanted.unit}, and declare that."
        yield rules.LABEL_UNIT.at(location, f"{found}; the specification has {wanted.unit}.", remedy, 1, "warning")
