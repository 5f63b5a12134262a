"""Write the YAML header of an SHM file, with the keys that the centres have used since release 6."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import datetime

from sharchive.formats.facts.product_ids import find_product_id
from sharchive.formats.grace.first_record import generation_time, keyword_lines
from sharchive.formats.grace.written_id import grace_id, span_of
from sharchive.formats.writing.credit import ascii_line
from sharchive.formats.writing.writer import Export
from sharchive.harmonics.model import ModelInfo

Tree = Mapping[str, "Tree | str | None"]
_TIDE_FLAGS = {"zero_tide": "inclusive", "tide_free": "exclusive"}
_SIGMA_COMMENTS = {"formal": "The sigmas are formal.", "calibrated": "The sigmas are calibrated."}
_END = "# End of YAML header"
# Some readers look for the end marker anywhere in a line, so user-supplied text must not contain it.
_END_IN_TEXT = re.compile("(End) (of YAML)", re.IGNORECASE)


def _quoted(*texts: str | None) -> str | None:
    """Return user-supplied lines as one quoted scalar on one line, so no reader mistakes them for a key or a row."""
    text = "\n".join(ascii_line(line) for line in texts if line)
    return json.dumps(_END_IN_TEXT.sub(r"\1-\2", text)) if text else None


def _time(moment: datetime | None) -> str | None:
    return moment.isoformat(timespec="seconds") + ".00" if moment else None


def _own_attributes(export: Export) -> Tree:
    info = export.model.info
    named = find_product_id(grace_id(export) or export.name)
    return {
        "product_id": named.text.partition("_")[0] if named else None,
        "format_id": {"short_name": "SHM"},
        "normalization": "fully normalized" if info.normalization == "4pi" else "unnormalized",
        "permanent_tide_flag": _TIDE_FLAGS.get(info.tide_system, "not applicable"),
        "earth_gravity_param": {"units": "m3/s2", "value": f"{info.gm_m3_s2:.10E}"},
        "mean_equator_radius": {"units": "meters", "value": f"{info.radius_m:.10E}"},
        "comments": _SIGMA_COMMENTS.get(info.sigma_kind or ""),
    }


def _project(info: ModelInfo) -> str | None:
    """The centres give the mission's short name in brackets."""
    return _quoted(f"Gravity field ({', '.join(info.missions)})") if info.missions else None


def _global_attributes(export: Export) -> Tree:
    info = export.model.info
    start, stop = span_of(info) or (None, None)
    return {
        "title": _quoted(info.title),
        "summary": _quoted(*keyword_lines(export), *export.comment_lines("")),
        "project": _project(info),
        "institution": _quoted(info.institution),
        "id": _quoted(info.doi),
        "citation": _quoted(info.citation),
        "license": _quoted(info.license),
        "creator_name": _quoted("; ".join(info.authors)),
        "time_coverage_start": _time(start),
        "time_coverage_end": _time(stop),
        "date_created": _time(generation_time(export)),
    }


def _rendered(tree: Tree, indent: str = "") -> Iterator[str]:
    for key, value in tree.items():
        if isinstance(value, str):
            yield f"{indent}{key:<22}: {value}"
        elif value:
            yield f"{indent}{key}:"
            yield from _rendered(value, indent + "  ")


def yaml_lines(export: Export) -> list[str]:
    info = export.model.info
    header: Tree = {
        "dimensions": {"degree": str(info.degree), "order": str(info.order)},
        "non-standard_attributes": _own_attributes(export),
        "global_attributes": _global_attributes(export),
    }
    return [*_rendered({"header": header}), _END]
