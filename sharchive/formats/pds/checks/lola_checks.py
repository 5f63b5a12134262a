"""What LOLA's specification asks of the label of any of its products: RDR, GDR or SHADR."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sharchive.formats.pds.checks.name_checks import check_product_id
from sharchive.formats.pds.checks.required import check_placeholders, filled, require
from sharchive.formats.pds.syntax.label import Label
from sharchive.validation import rules
from sharchive.validation.report import Finding, Severity

_REFERENCE = "LOLA, sections 2.3.4, 2.4.3 and 3.3"
_LEVELS = {"RDR": 3, "GDR": 4, "SHADR": 5}
_FIXED = {
    "INSTRUMENT_HOST_NAME": "LUNAR RECONNAISSANCE ORBITER",
    "INSTRUMENT_NAME": "LUNAR ORBITER LASER ALTIMETER",
    "INSTRUMENT_ID": "LOLA",
    "TARGET_NAME": "MOON",
}
_IDENTIFYING = ("DATA_SET_ID", "PRODUCT_ID", "PRODUCT_VERSION_ID", "PRODUCT_CREATION_TIME")
_PRODUCER = ("PRODUCER_ID", "PRODUCER_FULL_NAME", "PRODUCER_INSTITUTION_NAME")
_FRAME = "COORDINATE_SYSTEM_NAME"


def is_lola(label: Label) -> bool:
    root = label.root
    is_named = root.word("DATA_SET_ID").startswith("LRO-L-LOLA") or root.word("PRODUCT_ID").startswith("LOLA")
    return is_named or root.word("INSTRUMENT_ID") == "LOLA"


def check_lola_label(label: Label, product: str) -> Iterator[Finding]:
    """`product` is RDR, GDR or SHADR. The label of another instrument has no findings here."""
    if is_lola(label):
        yield from (replace(found, reference=_REFERENCE) for found in _check_keywords(label, product))
        yield from _check_values(label, product)
        if product != "SHADR":
            yield from check_product_id(label)


def _check_keywords(label: Label, product: str) -> Iterator[Finding]:
    """The specification shows these keywords only in sample labels, so a missing one has severity info."""
    root = label.root
    # A SHADR's other keywords are covered by the general SHADR checks.
    keywords = ("PRODUCT_VERSION_ID",) if product == "SHADR" else (*_IDENTIFYING, *_FIXED, *_PRODUCER)
    yield from require(root, *(keyword for keyword in keywords if keyword != "PRODUCT_ID"), severity="info")
    yield from check_placeholders(root, *keywords)
    yield from require(root.holder_of(_FRAME), _FRAME, severity="info")


def _check_values(label: Label, product: str) -> Iterator[Finding]:
    root = label.root
    # A SHADR that is made from a grid keeps the grid's data set.
    severity: Severity = "info" if product == "SHADR" else "warning"
    for keyword, value in (_FIXED | {"PRODUCT_TYPE": product}).items():
        if filled(root, keyword) and root.word(keyword) != value.replace(" ", "_"):
            message = f"{keyword} is {root.text(keyword)!r}; a LOLA {product} has {value}."
            yield rules.LOLA_LABEL.at(root.where(keyword), message, f'Set {keyword} = "{value}".', severity=severity)
    data_set = f"LRO-L-LOLA-{_LEVELS[product]}-{product}-V"
    if filled(root, "DATA_SET_ID") and not re.fullmatch(data_set + r"\d+\.\d+", root.word("DATA_SET_ID")):
        message = f"DATA_SET_ID is {root.text('DATA_SET_ID')!r}; a LOLA {product} has {data_set}n.m."
        remedy = f'Set DATA_SET_ID = "{data_set}1.0".'
        yield rules.LOLA_LABEL.at(root.where("DATA_SET_ID"), message, remedy, severity=severity)
    for holder in root.walk():
        if filled(holder, _FRAME) and "MEAN_EARTH" not in holder.word(_FRAME):
            message = f"{_FRAME} is {holder.text(_FRAME)!r}; LOLA's products are in the mean Earth/polar axis frame."
            remedy = "Give the data in that frame, and name it."
            yield rules.LOLA_LABEL.at(holder.where(_FRAME), message, remedy, severity=severity)
