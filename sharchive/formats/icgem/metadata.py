"""The claims of an ICGEM file's head, and the checks of its keywords."""

import re
from collections.abc import Iterator
from datetime import timedelta

from sharchive.formats.facts.claims import Claim, Claims, Constant, Fact, Passage
from sharchive.formats.facts.phrases import named_in_field
from sharchive.formats.icgem.credit import credit_of
from sharchive.formats.icgem.header import Entry, Head
from sharchive.formats.text.decoding import exact_number
from sharchive.formats.text.titles import USUAL_ORDER, read_titles
from sharchive.harmonics.bodies import target_name
from sharchive.harmonics.epochs import iso, parse_stamp
from sharchive.validation import rules
from sharchive.validation.report import Finding, Location, Report

_DEFINED: dict[str, tuple[Fact, dict[str, str]]] = {
    "product_type": ("kind", {"gravity_field": "gravity", "topography": "topography"}),
    "norm": ("normalization", {"fully_normalized": "4pi", "unnormalized": "unnormalized"}),
    "tide_system": ("tide_system", {name: name for name in ("zero_tide", "tide_free", "mean_tide", "unknown")}),
    "unit": ("coefficient_unit", {"m": "m", "km": "km", "1": "1"}),
}
_REQUIRED = (("product_type",), ("modelname", "product_name"), ("max_degree",), ("errors",))
_OTHER_NORMALIZATIONS = {"4pi": "4pi", "schmidt": "schmidt", "ortho": "orthonormal"}
_LONGEST_DESCRIPTION = 20_000


def _spelled(entry: Entry) -> str:
    """Return a value in the format's own spelling."""
    word = entry.word.replace("ised", "ized").replace("un_n", "unn")
    return re.sub(r"met(er|re)s?", "m", word).replace("kilom", "km")


def _check_titles(head: Head) -> Iterator[Finding]:
    """The format fixes the column order, so a `key` line with another order makes the columns ambiguous."""
    for line in head.unread:
        titled = re.match(r"(?i)\W*key\b\W*(.*)", line.text)
        titles = read_titles(titled[1]) if titled else None
        first = titles.roles[:4] if titles else USUAL_ORDER[:4]
        if first[2:] != USUAL_ORDER[2:4] and None not in first:
            message = f"The columns are titled {' '.join(line.text.split())[:80]!r}, but ICGEM's are key L M C S."
            remedy = "Put C and S before their sigmas. If they stand there already, correct this line."
            yield rules.HEADER_COLUMNS.at(line.location, message, remedy)


def check_keywords(head: Head) -> Iterator[Finding]:
    yield from _check_titles(head)
    for keywords in _REQUIRED:
        if not any(map(head.all, keywords)):
            yield rules.ICGEM_HEADER.at(Location(head.file, 1, 1), f"{keywords[0]} is absent.", f"Add {keywords[0]}.")
    for keyword, (_, values) in _DEFINED.items():
        for entry in head.all(keyword):
            if _spelled(entry) not in values:
                message = f"{keyword} is {entry.value[:60]!r}; defined values are {', '.join(values)}."
                yield rules.ICGEM_HEADER.at(entry.location, message, "Use a defined value.")
    if head.word("errors").startswith("calibrated_and_formal"):
        message = "Of the two pairs of sigmas, the calibrated one is read."
        remedy = "For the formal one, take the original file."
        yield rules.ICGEM_HEADER.at(head.at("errors"), message, remedy, severity="info")


def _constants(head: Head, keyword: str, report: Report) -> Iterator[Constant]:
    for entry in head.all(keyword):
        number = exact_number(entry.value.replace(",", "."))
        if number is None:
            report.stop(rules.HEADER_VALUE.at(entry.location, f"{entry.keyword} is {entry.value[:60]!r}."))
        yield Constant(number, entry.location)


def _claim(fact: Fact, values: dict[str, str], entry: Entry) -> Claim | None:
    word = _spelled(entry)
    if word in values:
        return None if word == "unknown" else Claim(fact, values[word], "header", entry.location, entry.said)
    if fact == "kind":
        return Claim(fact, "other", "inferred", entry.location, f"{entry.said}, which the format does not define")
    if fact == "tide_system" and (system := named_in_field(fact, entry.value)):
        return Claim(fact, system, "header", entry.location, entry.said)
    if fact != "normalization":
        return None
    other = next((name for start, name in _OTHER_NORMALIZATIONS.items() if word.startswith(start)), None)
    return Claim(fact, other or named_in_field(fact, entry.value), "header", entry.location, entry.said)


def claims_of(head: Head, report: Report) -> Claims:
    top = Location(head.file, 1, 1)
    claims = Claims(head.at("radius"), constant_names=("radius", "gravity constant (earth_gravity_constant)"))
    claims.radii += _constants(head, "radius", report)
    claims.gms += _constants(head, "gravity_constant", report)
    for keyword, (fact, values) in _DEFINED.items():
        claims.stated += filter(None, (_claim(fact, values, entry) for entry in head.all(keyword)))
    for entry in head.all("body"):
        claims.state("target", target_name(entry.value), "header", entry.location, entry.said)
    claims.state("kind", "gravity", "default", top, "an ICGEM file holds gravity unless it says otherwise")
    if not head.all("norm"):
        claims.state("normalization", "4pi", "default", top, "norm is absent, which means fully_normalized")
    claims.unread = head.unread
    claims.prose.append(Passage("\n".join(line.text for line in head.unread), top))

    details, errors = claims.details, re.match("formal|calibrated", head.word("errors"))
    details.description = head.description[:_LONGEST_DESCRIPTION] or None
    details.product_id = head.value("modelname") or head.value("product_name") or None
    claims.credit = credit_of(head.description, details.product_id or "")
    details.institution = head.value("generating_institute") or None
    details.sigma_kind = errors[0] if errors else None
    details.keywords = head.keywords()
    days = [parse_stamp(float(day)) for day in re.findall(r"\d{8}", head.value("time_period_of_data"))[:2]]
    if len(days) == 2 and days[0] and days[1]:
        details.start_time = iso(days[0])
        details.stop_time = iso(days[1] + timedelta(days=1))
    return claims
