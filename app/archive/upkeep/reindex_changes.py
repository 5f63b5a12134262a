"""Say how a model differs once it has been read again."""

from dataclasses import asdict
from typing import Any

import orjson

from app.archive.catalog.versions import Content

# These say how a fact is known, and not what it is.
_NO_FACTS = ("provenance", "overruled")
# The parts of a model's storage, as people call them.
_TABLES = {
    "coefficients": ("coefficients",),
    "time-variable terms": ("variations",),
    "tide terms": ("tides",),
    "covariance": ("names", "packed_covariance", "sparse_covariance"),
}
# A longer value would hide the others in its line.
_LONGEST_SHOWN = 130


def changes_between(old: Content, new: Content) -> list[str]:
    """Return `fact old -> new` for each fact, and `coefficients changed` and its like for each table."""
    before, after = _facts(old), _facts(new)
    facts = [_change(name, before[name], after[name]) for name in after if before[name] != after[name]]
    tables = [name for name, parts in _TABLES.items() if any(old.storage.get(p) != new.storage.get(p) for p in parts)]
    return facts + [f"{name} changed" for name in tables]


def _facts(content: Content) -> dict[str, Any]:
    """Return the facts as the catalog would give them back."""
    stored = orjson.loads(orjson.dumps(asdict(content.info)))
    return {name: value for name, value in stored.items() if name not in _NO_FACTS}


def _change(name: str, old: Any, new: Any) -> str:
    texts = [value if isinstance(value, str) else orjson.dumps(value).decode() for value in (old, new)]
    if all(len(text) <= _LONGEST_SHOWN and text.isprintable() for text in texts):
        return f"{name} {texts[0]} -> {texts[1]}"
    return f"{name} changed"
