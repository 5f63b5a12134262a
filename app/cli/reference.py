"""Write the pages of docs/ that are generated from the code. Usage: python -m app.cli.reference FOLDER."""

import sys
from collections.abc import Iterable
from pathlib import Path

from app.settings import Settings
from sharchive.validation.requirements import SPECIFICATIONS
from sharchive.validation.requirements.table import Requirement, Specification
from sharchive.validation.rules import CATALOGUE

_RULES = """# Validation rules

`make docs` writes this page from `sharchive/validation/rules` and `sharchive/validation/requirements`.
`GET /api/v1/rules` serves the same rules. After them comes each specification, requirement by requirement.

| Severity | Meaning | The product is |
|---|---|---|
| fatal | Values are lost, or cannot be known for sure | rejected |
| error | It breaks its specification, but the values are certain | ingested and flagged; rejected under `strict` |
| warning | It is suspicious, or was read under a stated assumption | ingested |
| info | Worth knowing | ingested |

`valid` means no fatal finding and no error. A fault on many rows is one finding, with a count and its first
location. Lines, columns and bytes count from 1; in text lines, 0 stands for no line or column.

"""
_SETTINGS = """# Settings

`make docs` writes this page from `app/settings.py`. Each setting is an environment variable.

A body over a size limit is a 413. A request for too much work or too large an answer is a 422 that says how to
narrow it. A full queue, or too many requests at once, is a 503. A product over a limit gets a fatal finding.

"""


def _table(heads: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (heads, ("---",) * len(heads), *rows))


def _default(name: str, value: object) -> str:
    if isinstance(value, int) and name.endswith("_bytes"):
        return f"{value} ({value >> 30} GiB)" if value >= 1 << 30 else f"{value} ({value >> 20} MiB)"
    return "" if value is None else str(value)


def _checked_by(requirement: Requirement) -> str:
    return ", ".join(f"`{rule.id}`" for rule in requirement.rules) or f"Not checked: {requirement.reason}"


def _section(specification: Specification) -> str:
    rows = ((one.section, one.text, _checked_by(one)) for one in specification.requirements)
    return f"\n## {specification.title}\n\n" + _table(("Section", "Requirement", "Rule"), rows)


def pages() -> dict[str, str]:
    rules = ((f"`{r.id}`", r.severity, r.summary, r.remedy, r.reference) for r in CATALOGUE.values())
    settings = (
        (f"`SHARCHIVE_{name.upper()}`", _default(name, field.default), field.description or "")
        for name, field in Settings.model_fields.items()
    )
    sections = "".join(map(_section, SPECIFICATIONS))
    return {
        "rules.md": _RULES + _table(("Rule", "Severity", "When", "Remedy", "Rests on"), rules) + sections,
        "settings.md": _SETTINGS + _table(("Setting", "Default", "Meaning"), settings),
    }


if __name__ == "__main__":
    for page, text in pages().items():
        Path(sys.argv[1], page).write_text(text)
