"""Check header lines that the reader did not understand, in case they contradict the radius or GM that is used."""

import math
import re
from collections.abc import Iterator

from sharchive.formats.facts.claims import Fact, Passage
from sharchive.formats.facts.resolver import Resolver
from sharchive.formats.text.decoding import exact_number
from sharchive.formats.text.lines import is_comment
from sharchive.validation import rules
from sharchive.validation.report import Finding

_NUMBER = re.compile(r"(?<![\w.])(?:\d++\.?\d*+|\.\d++)(?:[eEdD][+-]?\d+)?(?![\d.])")
_DATE = re.compile(r"(?:19|20)\d\d(?:\.\d+|[01]\d[0-3]\d(?:\.\d+)?)?")
_WORDS: dict[Fact, str] = {
    "radius_m": r"radius|ref\w*dist|semi-?major|(?<![a-z])(?:r|r0|re|r_?ref|a|a_?e)[ \t]*[:=(\[]",
    "gm_m3_s2": r"(?<![a-z])(?:gm|mu)(?![a-z])|grav\w*[ _](?:const|param)",
}
# `R = 470 km` is a radius even though it has few digits.
_PLAIN_RADIUS = re.compile(r"(?:^\W*(?:radius|r0?|a)|ref\w*[ _]radius)\W{1,4}([\d.]+) ?k?m\b", re.IGNORECASE)
_OTHER_RADIUS = re.compile(r"smooth|gauss|filter", re.IGNORECASE)
# A count or a serial number has no point, exponent or unit.
_MEASURED = re.compile(r"(?<![\w.])(\d+\.\d*(?:e[+-]?\d+)?|\d+e[+-]?\d+|\d+(?= ?k?m\b))", re.IGNORECASE)
# The reference radii of one body, and its GMs, differ by less than this.
_NEAR = 0.1
_KILO: dict[Fact, float] = {"radius_m": 1e3, "gm_m3_s2": 1e9}
# Degrees, versions and counts have fewer digits than any published radius or GM.
_FEWEST_DIGITS = 4
# Equal up to floating-point rounding.
_SAME = 1e-12
_LONGEST_LINE = 1000


def _constants_in(text: str) -> list[float]:
    """Return the numbers of a line that could be a radius or a GM."""
    found = [float(number) for written in _PLAIN_RADIUS.findall(text) if (number := exact_number(written))]
    for written in _NUMBER.findall(re.sub(r"(?<!\S)\S*?://\S+|doi\S+", "", text, flags=re.IGNORECASE)):
        number = exact_number(written)
        has_exponent = bool(re.search("[eEdD]", written))
        if (
            number
            and not _DATE.fullmatch(written)
            and (has_exponent or len(number.as_tuple().digits) >= _FEWEST_DIGITS)
        ):
            found.append(float(number))
    return found


def _is_among(fact: Fact, value: float, numbers: list[float], tolerance: float = _SAME) -> bool:
    return any(math.isclose(number * unit, value, rel_tol=tolerance) for number in numbers for unit in (1, _KILO[fact]))


def _contradicted_fact(text: str, supplied: dict[Fact, float]) -> Fact | None:
    """Return a constant from the form for which the line may give a different value."""
    numbers = _constants_in(text)
    absent = [fact for fact, value in supplied.items() if not _is_among(fact, value, numbers)]
    unexplained = [n for n in numbers if not any(_is_among(fact, value, [n]) for fact, value in supplied.items())]
    if not (absent and unexplained) or _OTHER_RADIUS.search(text):
        return None
    named = [fact for fact, words in _WORDS.items() if re.search(words, text, re.IGNORECASE)]
    if named:
        return next((fact for fact in named if fact in absent), None)
    measured = [number for written in _MEASURED.findall(text) if (number := float(written)) in unexplained]
    if near := [fact for fact in absent if _is_among(fact, supplied[fact], measured, _NEAR)]:
        return near[0]
    is_title = not measured and len(re.findall(r"[^\W\d]{2,}", text)) > 1
    return None if is_title or is_comment(text) else absent[0]


def check_unread(resolver: Resolver, lines: list[Passage]) -> Iterator[Finding]:
    """Report lines that may contradict the form's constants. A comment must name a constant or have a similar value."""
    supplied = {fact: resolver.values[fact] for fact in _KILO if resolver.provenance.get(fact) == "uploader"}
    for line in lines if supplied else ():
        text = line.text.strip()[:_LONGEST_LINE]
        if fact := _contradicted_fact(text, supplied):
            message = (
                f"The line {text[:100]!r} is not understood, and may state another {fact} than {supplied[fact]:.15g}."
            )
            yield rules.HEADER_UNREAD.at(line.location, message)


def check_beside(constants: list[float], lines: list[Passage]) -> Iterator[Finding]:
    """Warn about lines, other than comments, that may contradict the `constants` that were read."""
    for line in lines:
        text = line.text[:_LONGEST_LINE]
        is_named = any(re.search(words, text, re.IGNORECASE) for words in _WORDS.values())
        has_words = bool(re.search(r"[^\W\d]{2,}", text))
        if is_comment(text) or _OTHER_RADIUS.search(text) or (has_words and not is_named):
            continue
        numbers = _constants_in(text)
        repeated = [n for n in numbers if any(_is_among(fact, value, [n]) for fact in _KILO for value in constants)]
        if repeated != numbers:
            message = (
                f"The line {text[:100]!r} may state another radius or GM than the line of constants, which is used."
            )
            remedy = "Correct the line of constants, or else make this line a comment with #."
            yield rules.FACT_CONFLICT.at(line.location, message, remedy, severity="warning")
