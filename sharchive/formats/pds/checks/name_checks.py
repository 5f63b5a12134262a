"""Checks of the names in a PDS3 label: against their patterns, against each other, and against the content."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sharchive.formats.pds.checks.required import filled
from sharchive.formats.pds.syntax.label import Label
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location


@dataclass(frozen=True, slots=True)
class _Naming:
    """A format's file-name pattern. `earlier` matches names from before MRO, such as GGM1041C.SHA and SHGJ180U.A01."""

    form: str
    pattern: str
    earlier: str


_NAMINGS = {
    "SHADR": _Naming(
        "GTsss_nnnnvv_SHA.TAB",
        r"[JGCM][GTM][A-Z0-9]{1,3}_\w{1,8}_SHA\.TAB",
        r"[JGCM][GTM]\w{1,6}\.SHA|SH[GTM][JGC]\w{0,4}\.A[T\d]\d",
    ),
    "SHBDR": _Naming(
        "GTsss_nnnnvv_SHB.DAT",
        r"[JGCM][GTM][A-Z0-9]{3}_\w{4,6}_SHB\.DAT",
        r"[JGCM][GTM]\w{1,6}\.SHB|SH[GTM][JGC]\w{0,4}\.B[T\d]\d",
    ),
}
_ALLOWED = re.compile(r"[A-Z0-9_]{1,27}\.[A-Z0-9]{1,3}", re.IGNORECASE | re.ASCII)
_LETTERED = (
    re.compile(r"(?P<maker>[JGCM])(?P<kind>[GTM])[A-Z0-9]{1,4}_\w+_SH[AB](\.\w+)?"),
    re.compile(r"SH(?P<kind>[GTM])(?P<maker>[JGC])\w{0,4}\.[AB][T\d]\d"),
)
_FORMAT_LETTER = re.compile(r"[_.]SH([AB])(\.\w+)?$")
_KINDS = {"G": "GRAVITY", "T": "TOPOGRAPHY", "M": "MAGNETIC"}
_MAKERS = {"J": "JET PROPULSION", "G": "GODDARD", "C": "CENTRE NATIONAL", "M": "MASSACHUSETTS INSTITUTE"}


def _stem(name: str) -> str:
    return name.upper().rpartition(".")[0] or name.upper()


def _data_name(label: Label) -> tuple[str, Location] | None:
    """Return the name that the label gives its data file, and where."""
    pointers = [pointer for pointer in label.data_pointers().values() if pointer.file]
    if pointers:
        return pointers[0].file or "", pointers[0].location
    holder = label.root.holder_of("FILE_NAME")
    name = filled(holder, "FILE_NAME")
    return (name, holder.where("FILE_NAME")) if name else None


def check_names_agree(label: Label) -> Iterator[Finding]:
    """Check that the pointers, FILE_NAME and the label's own name all refer to the same product."""
    named = _data_name(label)
    if named is None:
        return
    name, location = named
    for table, pointer in label.data_pointers().items():
        if (pointer.file or "").upper() != name.upper() and not label.attached:
            message = f"^{table} points to {pointer.file or 'no file'}, but all tables are in one file, {name}."
            yield rules.LABEL_POINTER.at(pointer.location, message, f"Name {name} in every pointer.")
    # A compressed image has a FILE_NAME of its own, so only the one beside the pointer is compared.
    holder = next(h for h in label.root.walk() if location in map(h.where, h.statements))
    stated = filled(holder, "FILE_NAME")
    if stated and stated.upper() != name.upper():
        message = f"FILE_NAME is {stated}, but the pointer names {name}."
        yield rules.FILE_NAME.at(holder.where("FILE_NAME"), message, "Give both the data file's name.")
    expected, own = f"{_stem(name)}.LBL", label.file.rpartition("/")[2]
    if label.attached and own.upper() != name.upper():
        message = f"The file is named {own}, but its label calls it {name}."
        yield rules.FILE_NAME.at(location, message, f"Name the file {name}.", severity="info")
    elif not label.attached and own.upper() != expected:
        message = f"The label is named {own}; that of {name} is named {expected}."
        yield rules.FILE_LABEL_NAME.at(Location(label.file, 1, 1), message, f"Name the label {expected}.")


def check_harmonic_names(label: Label, format: str) -> Iterator[Finding]:
    """`format` is SHADR or SHBDR."""
    if named := _data_name(label):
        name, location = named
        contradictions = list(_check_letters(label, format, name, location))
        yield from contradictions or _check_pattern(_NAMINGS[format], name, location)
        yield from check_product_id(label)


def _check_pattern(naming: _Naming, name: str, location: Location) -> Iterator[Finding]:
    remedy = f"Name it {naming.form}: J, G, C or M for the institution, G, T or M for the kind, project and model."
    if not _ALLOWED.fullmatch(name):
        message = f"The data file is named {name!r}; allowed are 27 letters, digits or _, a period, and 3 more."
        yield rules.FILE_NAME.at(location, message, remedy)
    elif not re.fullmatch(f"{naming.pattern}|{naming.earlier}", name) or not name.isupper():
        message = f"The data file is named {name}, which is outside the pattern {naming.form}."
        yield rules.FILE_NAME.at(location, message, remedy, severity="info")


def _check_letters(label: Label, format: str, name: str, location: Location) -> Iterator[Finding]:
    if (letter := _FORMAT_LETTER.search(name.upper())) and f"SH{letter[1]}DR" != format:
        message = f"{name} is the name of a SH{letter[1]}DR, but the label describes a {format}."
        yield rules.FILE_NAME.at(location, message, f"Name it {_NAMINGS[format].form}.")
    letters = next(filter(None, (pattern.fullmatch(name.upper()) for pattern in _LETTERED)), None)
    if letters is None:
        return
    for part, keyword, meanings in (
        ("kind", "OBSERVATION_TYPE", _KINDS),
        ("maker", "PRODUCER_INSTITUTION_NAME", _MAKERS),
    ):
        stated = (label.root.text(keyword) or "").upper()
        fitting = [letter for letter, words in meanings.items() if words in stated]
        if fitting and letters[part] not in fitting:
            message = f"The {letters[part]} in {name} stands for {meanings[letters[part]]}, but {keyword} is {stated}."
            remedy = f"Write {fitting[0]} as letter {letters.start(part) + 1} of the name, or correct {keyword}."
            yield rules.FILE_NAME.at(location, message, remedy)


def check_product_id(label: Label) -> Iterator[Finding]:
    named, stated = _data_name(label), filled(label.root, "PRODUCT_ID")
    if not (named and stated):
        return
    name, location, written = named[0].upper(), label.root.where("PRODUCT_ID"), stated.upper()
    is_first_edition = label.attached and label.text.lstrip().startswith("CCSD")
    expected = f"RS-{name}" if is_first_edition else name
    # Published labels leave out the extension, and LOLA's join it by an underscore.
    accepted = [expected] if is_first_edition else [name, f"RS-{name}", _stem(name), name.replace(".", "_")]
    is_another_file = bool(_LETTERED[0].fullmatch(written)) or is_first_edition
    # LOLA's edition shows ids of its own, such as LOLASHADR_2009A.
    if written not in accepted and not written.startswith(("LOLASHADR_", "LOLAGDR_")):
        message = f"PRODUCT_ID is {stated}, but {expected} is expected from the data file's name."
        remedy = f'Set PRODUCT_ID = "{expected}".'
        yield rules.LABEL_PRODUCT_ID.at(location, message, remedy, severity=None if is_another_file else "info")
