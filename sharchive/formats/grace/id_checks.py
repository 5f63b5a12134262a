"""Check a product id (GRACE Level-2, section 6.1) by itself, and against the file's name."""

import re
from collections.abc import Iterator

from sharchive.formats.facts.product_ids import ProductId, find_product_id
from sharchive.formats.pds.checks.required import is_placeholder
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

EXAMPLE = "GSM-2_0031_2008001-2008031_EIGEN_G---_0004"
# Placeholder for what a 36-character id field cuts off: the spare flag and the release.
_CUT_ENDING = "-_0000"
_SOURCES = "SCETA"
# D is not in the specification, but every centre publishes GAD.
_CONTENTS = "MUTABCDSPOE"
# CSR and JPL write digits in place of the flags.
_FLAGS = re.compile(r"[G-][C-][O-]-|\d{4}")
_CENTRE_WIDTH = 5
# The fields that a truncated or filtered copy keeps. Its `solution` field may change.
_IDENTITY = ("product", "start", "stop", "centre", "release")


def _faults(found: ProductId, written: str, letter: str) -> Iterator[str]:
    fields = found.fields
    first, source, content = list(fields["product"][:3])
    if written != written.upper():
        yield "has small letters; it is written in capitals"
    if first != letter:
        yield f"begins with {first}; that of a {'model' if letter == 'G' else 'matrix'} begins with {letter}"
    if source not in _SOURCES:
        yield f"has {source} as its second letter; that is one of {', '.join(_SOURCES)}"
    if content not in _CONTENTS:
        yield f"has {content} as its third letter; that is one of {', '.join(_CONTENTS)}"
    if not (found.start and found.stop and found.start < found.stop):
        yield "has impossible dates; they are the first and the last day, as yyyyddd"
    elif int(fields.get("days", 0)) > (days := (found.stop - found.start).days):
        yield f"counts {int(fields['days'])} days of data in a span of {days}"
    # Published ids put the dates first, and use the last fields in their own ways.
    if found.text.startswith(f"{fields['product']}_{fields.get('days')}_"):
        if not _FLAGS.fullmatch(fields["solution"]):
            yield f"has the mission flags {fields['solution']}; they are G, C and O, or a dash for each, and a dash"
        if len(fields["centre"]) != _CENTRE_WIDTH:
            yield f"names the institute {fields['centre']}; that takes {_CENTRE_WIDTH} characters"


def check_written_id(
    written: str, location: Location, letter: str = "G", is_cut: bool = False, is_dated: bool = True
) -> Iterator[Finding]:
    """Check the id of a FIRST record. `letter` is G for a model and C for a matrix."""
    full_id = written + _CUT_ENDING if is_cut and len(written) < len(EXAMPLE) else written
    found = find_product_id(full_id)
    if not written:
        yield rules.SHM_PRODUCT_ID.at(location, "The product id is blank.")
    elif is_placeholder(written):
        yield rules.LABEL_PLACEHOLDER.at(location, f"The product id is {written!r}.", f"Write one such as {EXAMPLE}.")
    elif not found or found.before or found.after:
        example = letter + EXAMPLE[1:].removesuffix("-_0004" if is_cut else "")
        message = f"The product id {written!r} does not have the specified form, that of {example}."
        # The specified form contains the data's dates, so an undated model cannot follow it.
        yield rules.SHM_PRODUCT_ID.at(location, message, severity=None if found or is_dated else "info")
    else:
        for fault in _faults(found, written, letter):
            yield rules.SHM_PRODUCT_ID.at(location, f"The product id {written} {fault}.")


def check_file_name(found: ProductId, location: Location) -> Iterator[Finding]:
    """The specification prescribes no file name, so report only a name that is another product's id."""
    named = find_product_id(location.file)
    if named and any(named.fields[field] != found.fields[field] for field in _IDENTITY):
        message = f"The file is named {named.text}, but its product id is {found.text}."
        yield rules.FILE_NAME.at(location, message, "Name the file by its product id, or correct the id.")
