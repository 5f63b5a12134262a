"""Name a PDS data file: GTsss_nnnnvv_SHA.TAB where the facts allow (SHADR 1.3 and SHBDR 1.3, section 2.3).

G is the institution, T the kind of model, sss the spacecraft, nnnn the degree and vv the version.
"""

import re
import zlib
from dataclasses import dataclass

from sharchive.formats.facts.product_ids import find_product_id
from sharchive.formats.pds.writing.label_keywords import keyword_texts
from sharchive.formats.writing.short_names import host_code, institution_named
from sharchive.formats.writing.stated_facts import meaningful
from sharchive.formats.writing.values import names_of
from sharchive.formats.writing.writer import Export
from sharchive.harmonics.errors import Impossible

_KIND_LETTERS = {"gravity": "G", "topography": "T", "magnetic": "M"}
_HOST_WIDTH = 3
# A name has 27 characters before its period, and the last four are _SHA or _SHB.
_LONGEST_BASE = 23
_FILE_NAME = re.compile(r"\w{1,27}\.(?!LBL|XML)\w{1,3}", re.ASCII | re.IGNORECASE)
_ANY_ENDING = re.compile(r"(_SH[AB])?(\.(TAB|DAT|SHA|SHB|LBL|XML))?$")


@dataclass(frozen=True, slots=True)
class Family:
    """SHADR or SHBDR. `old_extension` is that of 8.3 names, and `base` the pattern of what precedes `ending`."""

    format: str
    ending: str
    old_extension: str
    base: str
    shortest_host: int


SHADR = Family("shadr", "_SHA.TAB", ".SHA", r"[JGCM][GTM][A-Z0-9]{1,3}_[A-Z0-9]{1,8}", 1)
SHBDR = Family("shbdr", "_SHB.DAT", ".SHB", r"[JGCM][GTM][A-Z0-9]{3}_[A-Z0-9]{4,6}", _HOST_WIDTH)


@dataclass(frozen=True, slots=True)
class Naming:
    file: str
    product_id: str
    notes: tuple[str, ...] = ()


def _base_of(name: str) -> str:
    return _ANY_ENDING.sub("", name.upper(), count=1)


def _plain_base(export: Export) -> str:
    base = re.sub(r"_SH[AB](?=_|$)", "", re.sub(r"[^A-Z0-9]+", "_", export.name.upper()))
    if len(base) <= _LONGEST_BASE:
        return base
    # The checksum distinguishes long names that share a prefix.
    return f"{base[:16].rstrip('_')}_{zlib.crc32(base.encode()) >> 8:06X}"


def _maker_letter(export: Export) -> str | None:
    institution = institution_named(export.model.info.institution)
    return institution.letter if institution else None


def _chosen(export: Export, family: Family, product_id: str) -> Naming:
    """Name the file after the user's PRODUCT_ID. One id serves SHADR and SHBDR, so its ending is replaced to suit."""
    base = _base_of(product_id)
    if not re.fullmatch(rf"\w{{1,{_LONGEST_BASE}}}", base):
        nearest = re.sub(r"\W", "_", base)[:_LONGEST_BASE] + family.ending
        raise Impossible(
            f"PRODUCT_ID is {product_id!r}, which cannot name a file: that takes up to {_LONGEST_BASE} letters, "
            f"digits and underscores before {family.ending}. Is it {nearest}?"
        )
    kind = export.model.info.kind
    letter = _KIND_LETTERS.get(kind)
    if letter and re.fullmatch(SHADR.base, base) and base[1] != letter:
        nearest = base[0] + letter + base[2:] + family.ending
        raise Impossible(f"PRODUCT_ID is {product_id!r}, whose second letter is not that of {kind}. Is it {nearest}?")
    is_old_style = product_id.upper() == base + family.old_extension
    name = base + (family.old_extension if is_old_style else family.ending)
    notes: tuple[str, ...] = ()
    if name != product_id:
        notes += (f"The product id is written as {name}, the name of the data file.",)
    maker = _maker_letter(export)
    if maker and re.fullmatch(SHADR.base, base) and base[0] != maker:
        notes += (f"The first letter of {name} names another institution than the label, whose letter is {maker}.",)
    return Naming(name, name, notes)


def _specified_base(export: Export, family: Family) -> str | None:
    info = export.model.info
    texts = meaningful(keyword_texts(export))
    maker = _maker_letter(export)
    hosts = names_of(texts.get("INSTRUMENT_HOST_ID") or texts.get("INSTRUMENT_HOST_NAME") or "")
    host = host_code(hosts[0], _HOST_WIDTH) if hosts else ""
    if not (maker and host and info.kind in _KIND_LETTERS):
        return None
    version = re.match(r"V?(\d\d?)\b", texts.get("PRODUCT_VERSION_ID", ""))
    modifier = f"{info.degree:04d}" + (version[1].zfill(2) if version else "")
    return f"{maker}{_KIND_LETTERS[info.kind]}{host.ljust(family.shortest_host, 'X')}_{modifier}"


def _derived(export: Export, family: Family) -> Naming:
    """Keep the logical identifier's or the source's name if it already fits the pattern; otherwise build one."""
    plain = _plain_base(export)
    identified = _base_of(export.options.label.get("LOGICAL_IDENTIFIER", "").rpartition(":")[2])
    letters = (_maker_letter(export) or ".") + _KIND_LETTERS.get(export.model.info.kind, "-")
    fitting = (base for base in (identified, plain) if re.fullmatch(family.base, base) and re.match(letters, base))
    if base := next(fitting, None) or _specified_base(export, family):
        return Naming(base + family.ending, base + family.ending)
    name = plain + family.ending
    note = (
        f"{name} is not named like GTsss_nnnnvv{family.ending}, which takes a spacecraft, a gravity, topography or "
        "magnetic model, and one of the institutions JPL, GSFC, CNES and MIT. A product id would name the files."
    )
    return Naming(name, name, (note,))


def naming(export: Export, family: Family) -> Naming:
    """An unchanged product keeps its own name and id, and an archive's download is named after the model's id."""
    info = export.model.info
    given = meaningful(export.options.label).get("PRODUCT_ID")
    if given and not find_product_id(given):
        return _chosen(export, family, given)
    ignored_notes = (f"{given} is a GRACE product id, which cannot name a PDS file.",) if given else ()
    own = info.product_id if info.format == family.format and export.is_unchanged else None
    if own and _FILE_NAME.fullmatch(own):
        return Naming(own, own, ignored_notes)
    if export.is_new_product:
        derived = _derived(export, family)
        return Naming(derived.file, derived.product_id, ignored_notes + derived.notes)
    name = _plain_base(export) + family.ending
    # A shortened name would give a member of a series another id when its zip is uploaded.
    return Naming(name, own or (export.name.upper() if export.series else name), ignored_notes)
