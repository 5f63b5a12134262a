"""Extract the title and citation from an ICGEM file's free text, ignoring any that may belong to another model."""

import re
from itertools import groupby

from sharchive.formats.facts.credit import LONGEST_NAME, LONGEST_TITLE, Credit
from sharchive.formats.facts.credit_lines import begins_an_entry, lines_of, tagged_credit
from sharchive.formats.facts.credit_sentences import described_credit, squashed
from sharchive.formats.facts.references import authors_of, citing, doi_in, is_reference, turns_to_another_work

Paragraph = list[str]

_THIS = r"(?:it|(?:the|this|these) (?:data(?: ?set)?|model|product|file|solutions?|coefficients))"
_REQUEST = re.compile(
    r"(?:.*\. )?"
    rf"(?:(?:(?:when|if) (?:using|you use) (?:{_THIS}|(?P<used>\S{{1,60}})),? )?(?:please )?cite"
    rf"(?: {_THIS}| (?!as\b)(?P<cited>[^\s:]{{1,60}}))?(?: as)?(?: follows)?"
    rf"|{_THIS} (?:should|must|can) be cited as(?: follows)?|how to cite|(?:recommended |suggested |data )?citation)"
    r"(?: ?:|$)(?P<rest>.*)",
    re.IGNORECASE,
)
_HEADING = re.compile(r"reference(?P<plural>s?)(?: ?:|$)(?P<rest>.*)", re.IGNORECASE)
_OF_A_MODEL = re.compile(r"\b(?:gravity|gravitational|geopotential|topography)\b.*\b(?:model|field)\b", re.IGNORECASE)
_NO_TITLE = re.compile(
    r"[=:]|[.,;]$|\b(?:is|are|was|has|contains|based|background|priori|converted|filtered|truncated)\b", re.IGNORECASE
)
# A title may follow a remark about this copy of the file, as in Orekit's EIGEN-6S4.
_PARAGRAPHS_WITH_A_TITLE = 2
_VERSION = re.compile(r"(?<=\d)[_-]?v\d+$", re.IGNORECASE)


def _is_named(name: str, model_name: str) -> bool:
    """EIGEN-6S4v2 asks to be cited as EIGEN-6S4."""
    return squashed(name) in (squashed(model_name), squashed(_VERSION.sub("", model_name)))


def _names_the_model(text: str, model_name: str) -> bool:
    words = re.findall(r"\w[\w.-]*", text)
    return bool(model_name) and any(_is_named(word, model_name) for word in words)


def _title(paragraphs: list[Paragraph], model_name: str) -> str | None:
    """A title is a line that stands alone: the very first, or an early one that names the model."""
    for at, (line, *more) in enumerate(paragraphs[:_PARAGRAPHS_WITH_A_TITLE]):
        is_heading = not more and len(line) <= LONGEST_TITLE and not _NO_TITLE.search(line)
        if is_heading and _OF_A_MODEL.search(line) and (at == 0 or _names_the_model(line, model_name)):
            return line
    return None


def _reference_in(lines: Paragraph) -> str:
    """Return the reference that the lines begin with. A DOI at the end of a line ends it."""
    taken: Paragraph = []
    for line in filter(None, map(str.strip, lines)):
        if begins_an_entry(line):
            break
        taken.append(line)
        if doi_in(line.split()[-1]):
            break
    return " ".join(taken)


def _following(pattern: re.Pattern[str], paragraphs: list[Paragraph]) -> list[tuple[re.Match[str], str]]:
    """Return each line that matches, with the reference after it: in its own paragraph, or else in the next."""
    found = []
    for paragraph, following in zip(paragraphs, [*paragraphs[1:], []], strict=False):
        for at, line in enumerate(paragraph):
            if cue := pattern.fullmatch(line):
                lead = " ".join([*paragraph[:at], line[: cue.start("rest")]])
                rest = [cue["rest"], *paragraph[at + 1 :]]
                if not turns_to_another_work(lead):
                    found.append((cue, _reference_in(rest if any(rest) else following)))
                break
    return found


def _requested(paragraphs: list[Paragraph], model_name: str) -> list[str]:
    """Return the references after words such as "When using the data, please cite it as follows:"."""
    return [
        reference
        for cue, reference in _following(_REQUEST, paragraphs)
        if all(_is_named(name, model_name) for name in cue.group("used", "cited") if name)
    ]


def _listed(paragraphs: list[Paragraph], model_name: str) -> list[str]:
    """Return the references that name the model, or else a sole one that is headed "Reference" or opens the file."""
    headed = _following(_HEADING, paragraphs)
    unheaded = [_reference_in(paragraph) for paragraph in paragraphs if authors_of(" ".join(paragraph))]
    references = list(filter(is_reference, dict.fromkeys([*(reference for _, reference in headed), *unheaded])))
    if own := [reference for reference in references if _names_the_model(reference, model_name)]:
        return own
    if len(references) != 1:
        return []
    is_headed = any(not cue["plural"] and reference == references[0] for cue, reference in headed)
    return references if is_headed or references[0] == _reference_in(paragraphs[0]) else []


def _is_one_work(reference: str) -> bool:
    """Count the bracketed years, to detect several references with no blank line between them."""
    return len(re.findall(r"\((?:19|20)\d\d[a-z]?\)", reference)) <= 1 and is_reference(reference)


def credit_of(free_text: str, model_name: str) -> Credit:
    lines = lines_of(free_text)
    model_name = model_name[:LONGEST_NAME]
    paragraphs = [[line.strip() for line in group] for has_text, group in groupby(lines, bool) if has_text]
    references = set(_requested(paragraphs, model_name) or _listed(paragraphs, model_name))
    reference = references.pop() if len(references) == 1 else ""
    cited = citing(reference) if _is_one_work(reference) else Credit()
    titled = Credit(title=_title(paragraphs, model_name))
    return tagged_credit(lines).filled_from(titled).filled_from(cited).filled_from(described_credit(free_text))
