"""Read the metadata of an SHM file, from classic records or from a YAML header."""

import re
from dataclasses import dataclass
from typing import Any

from sharchive.formats.facts.claims import Claims, Constant, Passage
from sharchive.formats.facts.credit import Credit
from sharchive.formats.facts.credit_block import split_credit_block
from sharchive.formats.facts.credit_lines import lines_of, tagged_credit
from sharchive.formats.facts.references import citing, doi_in
from sharchive.formats.grace.layout import EARTH
from sharchive.formats.grace.records import KeyedRecords, Size, claim_words
from sharchive.formats.grace.yaml_checks import check_yaml
from sharchive.formats.grace.yaml_header import text_at
from sharchive.formats.text.decoding import exact_number, whole_number
from sharchive.harmonics.epochs import iso, parse_time
from sharchive.validation import rules
from sharchive.validation.report import Location, Report

# The specification gives 44; the field widths before it add up to 49, as in every file.
FORMAT_OFFSET = 49
_TIDE_FLAGS = {"inclusive": "inclusive permanent tide", "exclusive": "exclusive permanent tide"}
_ATTRIBUTES = ("title", "project", "institution", "id", "product_version", "license", "creator_name", "date_issued")
# The wording of GravIS's acknowledgement. `references` is not used: it lists handbooks and background models.
_CITATION = re.compile(r'Use "([^"]++)" when citing')


@dataclass(frozen=True, slots=True)
class ShmHeader:
    claims: Claims
    size: Size
    size_at: Location
    is_yaml: bool


def _gravity_claims(location: Location, constant_names: tuple[str, str]) -> Claims:
    claims = Claims(location, constant_names=constant_names)
    claims.state("kind", "gravity", "header", location, "an SHM file holds a gravity model")
    return claims


def _credit_by_comments(head: str) -> Credit:
    """Use the raw text, because scanning turns the semicolons between authors into blanks."""
    comments = (line[5:].strip(" _") for line in head.splitlines() if line.startswith("CMMNT"))
    return tagged_credit(lines_of("\n".join(comments)))


def classic_header(records: KeyedRecords, head: str) -> ShmHeader:
    """`head` is the text before the first row."""
    first = records.first(FORMAT_OFFSET)
    claims = _gravity_claims(records.at("EARTH"), ("radius (in the EARTH record)", "GM"))
    if constants := records.numbers("EARTH", EARTH):
        claims.gms.append(Constant(constants[0], claims.location))
        claims.radii.append(Constant(constants[1], claims.location))
    size, details = records.size("SHM"), claims.details
    claim_words(claims, "normalization", size.words, records.at("SHM"))
    claim_words(claims, "tide_system", size.words, records.at("SHM"))
    claims.describe(records.comments(), records.at("CMMNT"))
    claims.unread = [
        Passage(f"# {text[5:]}", Location(records.file, line, 1)) for line, text in records.by_key["CMMNT"]
    ]
    details.sigma_kind = _sigma_kind(details.description)
    claims.credit = _credit_by_comments(head)
    if first:
        written = {"product_id": first.product_id, "institute": first.institute, "generated": first.date}
        details.keywords = {key: value for key, value in written.items() if value}
        details.product_id = first.product_id or None
        details.institution = first.institute
    return ShmHeader(claims, size, records.at("SHM"), is_yaml=False)


def yaml_header(tree: dict[str, Any], text: str, file: str, report: Report) -> ShmHeader:
    def line_of(key: str) -> Location:
        found = re.search(rf"^[ \t]*{key}[ \t]*:", text, re.MULTILINE)
        return Location(file, text.count("\n", 0, found.start()) + 1 if found else 1, 1)

    def constants(key: str) -> list[Constant]:
        written = text_at(tree, key, "value") or text_at(tree, key)
        if written is None:
            return []
        if (number := exact_number(written)) is None:
            report.stop(rules.HEADER_VALUE.at(line_of(key), f"{key} is {written[:60]!r}, which is no number."))
        return [Constant(number, line_of(key))]

    report.extend(check_yaml(tree, line_of))
    claims = _gravity_claims(line_of("earth_gravity_param"), ("mean_equator_radius", "earth_gravity_param"))
    claims.gms += constants("earth_gravity_param")
    claims.radii += constants("mean_equator_radius")
    if not (claims.gms and claims.radii):
        claims.unread = _entries_of(text, file)
    flag = (text_at(tree, "permanent_tide_flag") or "").lower()
    claim_words(claims, "tide_system", _TIDE_FLAGS.get(flag, flag), line_of("permanent_tide_flag"))
    claim_words(claims, "normalization", text_at(tree, "normalization") or "", line_of("normalization"))
    product = text_at(tree, "product_id") or ""
    if re.match("GA[A-D]", product):
        claims.state("full_field", False, "header", line_of("product_id"), f"product_id is {product}, a correction")
    _describe_by_yaml(claims, tree, line_of("title"))
    if product:
        claims.details.keywords["product_type"] = product
    degree, order = (whole_number(text_at(tree, "dimensions", key) or "") for key in ("degree", "order"))
    return ShmHeader(claims, Size(degree, order), line_of("degree"), is_yaml=True)


def _entries_of(text: str, file: str) -> list[Passage]:
    """Return the header's lines as comments, each `value` with the key above it, in case a key is misspelled."""
    entries, heading = [], ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        heading = line if line.endswith(":") else heading
        words = f"{heading} {line}" if line.startswith("value") else line
        entries.append(Passage(f"# {words}", Location(file, number, 1)))
    return entries


def _describe_by_yaml(claims: Claims, tree: dict[str, Any], location: Location) -> None:
    details = claims.details
    details.keywords = {name: value for name in _ATTRIBUTES if (value := text_at(tree, "global_attributes", name))}
    paragraphs = filter(None, (details.keywords.get("title"), text_at(tree, "summary")))
    claims.describe("\n\n".join(paragraphs) or None, location)
    mission = re.search("GRACE-FO|GRACE", " ".join(re.findall(r"\(([^()]*)\)", details.keywords.get("project", ""))))
    details.missions = [mission[0]] if mission else []
    details.institution = details.keywords.get("institution")
    details.start_time = iso(parse_time(text_at(tree, "time_coverage_start") or ""))
    details.stop_time = iso(parse_time(text_at(tree, "time_coverage_end") or ""))
    details.sigma_kind = _sigma_kind(text_at(tree, "comments"))
    claims.credit = _credit_by_yaml(tree, details.keywords)


def _credit_by_yaml(tree: dict[str, Any], attributes: dict[str, str]) -> Credit:
    """The attributes are those of ACDD 1.3, whose `id` the centres fill with the data set's DOI."""
    requested = _CITATION.search(text_at(tree, "global_attributes", "acknowledgement") or "")
    cited = citing(requested[1] if requested else text_at(tree, "global_attributes", "citation"))
    creator = attributes.get("creator_name")
    return Credit(
        title=attributes.get("title"),
        authors=cited.authors or (tuple(creator.split(";")) if creator else ()),
        citation=cited.citation,
        doi=doi_in(attributes.get("id")) or cited.doi,
        license=attributes.get("license"),
    )


def _sigma_kind(comments: str | None) -> str | None:
    text = split_credit_block(comments or "").prose.lower()
    if re.search(r"not calibrated|uncalibrated|(deviations|sigmas) are formal", text):
        return "formal"
    return "calibrated" if re.search(r"(uncertainties|deviations|sigmas)(:| are) calibrated", text) else None
