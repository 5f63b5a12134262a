"""Checks of a PDS3 label's characters and records, and of the text before and after it."""

import re
from collections.abc import Iterator

from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.pds.syntax.parser import SFDU_MARKER
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location

_RECORD_BYTES = 80
# Tabs and form feeds are white space in a label.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1f\x7f]|\r(?!\r*$)")
_SFDU_START = "CCSD3ZF0000100000001NJPL3KS0PDSX##mark##"
_SFDU_END = f"{SFDU_MARKER}##mark##NJPL3IF0003300000001"
# Tape padding and the DOS end-of-file mark.
_PADDING = " \t\r\n\0\x1a"


def check_text(label: Label) -> Iterator[Finding]:
    lines = label.text.split("\n")
    yield from _check_characters(label.file, lines)
    yield from _check_case(label, lines)
    yield from _check_records(label, lines[:-1])


def _check_characters(file: str, lines: list[str]) -> Iterator[Finding]:
    if non_ascii := [number for number, line in enumerate(lines, 1) if not line.isascii()]:
        column, character = next((at, c) for at, c in enumerate(lines[non_ascii[0] - 1], 1) if not c.isascii())
        location = Location(file, non_ascii[0], column)
        yield rules.FILE_ENCODING.at(location, f"{character!r} is not ASCII.", occurrences=len(non_ascii))
    if controls := [(number, found) for number, line in enumerate(lines, 1) if (found := _CONTROL.search(line))]:
        number, first = controls[0]
        message = f"The label holds the control character 0x{ord(first[0]):02X}; only printable ASCII belongs here."
        yield rules.LABEL_CHARACTER.at(Location(file, number, first.start() + 1), message, occurrences=len(controls))
    if tabbed := [number for number, line in enumerate(lines, 1) if "\t" in line]:
        location = Location(file, tabbed[0], lines[tabbed[0] - 1].index("\t") + 1)
        message = "The label holds a tab, which programs show in different widths; blanks are expected."
        yield rules.LABEL_CHARACTER.at(location, message, occurrences=len(tabbed), severity="info")


def _check_case(label: Label, lines: list[str]) -> Iterator[Finding]:
    for holder in label.root.walk():
        for keyword, statement in holder.statements.items():
            place = statement.location
            start = (place.column or 1) - 1
            written = lines[(place.line or 1) - 1][start : start + len(keyword)]
            if written != keyword and written.upper() == keyword:
                message = f"{written} is not in upper case, as keywords are."
                yield rules.LABEL_SYNTAX.at(place, message, f"Write {keyword}, and others alike.", severity="warning")
                return


def _check_records(label: Label, lines: list[str]) -> Iterator[Finding]:
    """An attached label's lines may have any length."""
    odd = [
        number
        for number, line in enumerate(lines, 1)
        if not line.endswith("\r") or not (label.attached or len(line) + 1 == _RECORD_BYTES)
    ]
    if not odd:
        return
    line, location = lines[odd[0] - 1], Location(label.file, odd[0], 1)
    if label.attached:
        message = "The label's line does not end in CR LF, as is specified."
        yield rules.LABEL_RECORDS.at(location, message, "End each line with CR LF.", len(odd))
    else:
        ending = "CR LF" if line.endswith("\r") else "LF or CR alone"
        message = f"The record has {len(line) + 1} bytes and ends in {ending}; 80 with CR LF are specified."
        yield rules.LABEL_RECORDS.at(location, message, occurrences=len(odd))


def check_ending(label: Label, rest: str) -> Iterator[Finding]:
    """Check a detached label's last record. `rest` is what follows END."""
    *earlier, last = label.text.split("\n")
    if last.strip().upper() != "END":
        return
    if surplus := rest.strip(_PADDING):
        line = len(earlier) + 1 + rest[: rest.index(surplus)].count("\n")
        message = f"{surplus[:40]!r} follows END, where the label should finish. It is not read."
        remedy = "Remove it, or move it before END."
        yield rules.LABEL_SYNTAX.at(Location(label.file, line, 1), message, remedy, severity="warning")
    elif not any(_check_records(label, earlier)) and last + rest != last.ljust(_RECORD_BYTES - 2) + "\r\n":
        message = f"The label's last record, with END, has {len(last + rest)} bytes; 80 with CR LF are specified."
        yield rules.LABEL_RECORDS.at(Location(label.file, len(earlier) + 1, 1), message)


def check_wrapper(label: Label, rest: str) -> Iterator[Finding]:
    """Check the SFDU markers around an attached SHADR label. `rest` is what follows END."""
    opening = label.text.lstrip()[: len(_SFDU_START)]
    padding, closing = rest[: len(rest) - len(rest.lstrip(_PADDING))], rest.lstrip(_PADDING)[: len(_SFDU_END)]
    start = Location(label.file, 1, 1)
    if not (opening.startswith("CCSD") or closing.startswith("CCSD")):
        message = "The attached label has no SFDU markers. Version 1.0 has them, and 1.3 a detached label."
        yield rules.LABEL_SFDU.at(start, message, "Put the label in a file of its own.", severity="info")
        return
    # Figure 4-2 of version 1.0 spells PDSX as PSDX.
    if opening.replace("PSDX", "PDSX") != _SFDU_START:
        yield rules.LABEL_SFDU.at(start, f"The file begins with {opening!r}; {_SFDU_START} is specified.")
    if closing != _SFDU_END:
        before = label.text + padding
        location = Location(label.file, before.count("\n") + 1, len(before) - before.rfind("\n"))
        yield rules.LABEL_SFDU.at(location, f"The label is followed by {closing!r}; {_SFDU_END} is specified.")
