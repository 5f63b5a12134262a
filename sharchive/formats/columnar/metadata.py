"""Find the metadata in our downloads: in the JSON that they all embed, and in npz and netCDF attributes."""

from typing import Any

import orjson

from sharchive.formats.facts.credit import TAGGED
from sharchive.formats.facts.credit_block import SIGNATURE

# Other programs see only the attributes, so the embedded JSON must not silently override an edit to one of these.
_CROSS_CHECKED = ("kind", "radius_m", "gm_m3_s2", "normalization", "coefficient_unit", "tide_system")


def facts_in(metadata: dict[str, Any]) -> list[dict[str, Any]]:
    """`metadata` has `model`, and in a download `source`, `notes` and perhaps `series`."""
    if not isinstance(metadata.get("model"), dict):
        return []
    lines = [f"Series: {metadata['series']}"] if metadata.get("series") else []
    if metadata.get("source"):
        lines.append(f"{SIGNATURE} {metadata['source']}.")
    lines += map(str, metadata.get("notes") or [])
    return [metadata["model"] | {"description": "\n".join(lines)}]


def facts_in_attributes(attributes: dict[str, Any]) -> list[dict[str, Any]]:
    if "metadata" in attributes and (from_json := facts_in(orjson.loads(attributes["metadata"]))):
        return [*from_json, {name: attributes[name] for name in _CROSS_CHECKED if name in attributes}]
    facts = dict(attributes)
    for field in TAGGED.values():
        if field.is_list and isinstance(facts.get(field.name), str):
            facts[field.name] = facts[field.name].split("; ")
    if str(facts.get("history")).startswith(SIGNATURE):
        # Release 1.0.0 wrote the file's name as its title.
        facts.pop("title", None)
        facts["description"] = facts["history"]
    return [facts]
