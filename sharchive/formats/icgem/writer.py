"""Write ICGEM: version 1, or version 2 for a model that is piecewise in time."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from sharchive.formats.text.formatting import Real, render_rows
from sharchive.formats.text.timestamps import all_at_midnight, stamps
from sharchive.formats.writing.writer import Export, Writer, lines, plain, row_parts, with_closing_degree
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Harmonics, Term, Variations, degree_bands

_KEYS = np.array([b"gfct", b"trnd", b"acos", b"asin"])  # by Term
# Other readers match these anywhere in a line, so user-supplied text must not contain them. Other keywords are safe:
# those readers take the last line that has one, which is the real one.
_TRIGGERS = re.compile("(end|begin)_of_head|earth_gravity_constant", re.IGNORECASE)
# A continuation line must not look like the column titles, or like a value of `format`, which the head may omit.
_OPENS_AS_A_KEYWORD = re.compile(r"^#  +(?=\W*key\b|icgem)", re.IGNORECASE)


def _time_titles(info: ModelInfo) -> str:
    """lenapy detects dated rows by these titles."""
    if not info.time_variable:
        return ""
    if info.valid_from:
        return " t0 [yyyymmdd.hhmm] t1 [yyyymmdd.hhmm] period [y]"
    return " t0 [yyyymmdd]/period [y]"


def _head(export: Export) -> bytes:
    info = export.model.info
    comments = [_OPENS_AS_A_KEYWORD.sub("#   (continued) ", line) for line in export.noted_lines()]
    if info.has_sigmas and not info.sigma_kind:
        comments.append("# note: The source does not say if its sigmas are calibrated; they are marked formal.")
    texts = [_TRIGGERS.sub("...", text) for text in (*comments, export.name, plain(info.target).lower())]
    *comments, name, body = texts
    period = None
    if info.start_time and info.stop_time:
        start, stop = (datetime.fromisoformat(time) for time in (info.start_time, info.stop_time))
        period = f"{start:%Y%m%d} - {max(start, stop - timedelta(seconds=stop > start)):%Y%m%d}"
    gm = f"{info.gm_m3_s2:.16E}" if info.gm_m3_s2 else None
    keywords = {
        "modelname": name,
        "body": None if body == "unknown" else body,
        "time_period_of_data": period,
        "product_type": "gravity_field" if info.kind == "gravity" else "topography",
        "format": "icgem2.0" if info.valid_from else None,
        "gravity_constant": None if body == "earth" else gm,
        # gravity-toolkit and shxarray know only this keyword, whatever the body.
        "earth_gravity_constant": gm,
        "radius": f"{info.radius_m:.16E}",
        "unit": None if info.kind == "gravity" else info.coefficient_unit,
        "max_degree": str(info.degree),
        "max_order": str(info.order) if info.order < info.degree else None,
        "errors": (info.sigma_kind or "formal") if info.has_sigmas else "no",
        "norm": "fully_normalized" if info.normalization == "4pi" else "unnormalized",
        "tide_system": info.tide_system if info.kind == "gravity" else None,
    }
    return lines(
        *comments,
        "begin_of_head " + "=" * 60,
        *(f"{keyword:<24}{value}" for keyword, value in keywords.items() if value),
        "key L M C S" + " sigma_C sigma_S" * info.has_sigmas + _time_titles(info),
        "end_of_head " + "=" * 62,
    )


def _render(key: bytes | np.ndarray, rows: Harmonics, *trailing: Real | np.ndarray) -> Iterator[bytes]:
    spaced: list[Any] = [part for column in trailing for part in (b" ", column)]
    return render_rows(key, b" ", *row_parts(rows, b" ", rows.sigma_c is not None), *spaced, b"\n")


def _with_terms(rows: Coefficients, terms: Variations, version_2: bool) -> bytes:
    """Write each coefficient's row followed by its terms, for readers that remember only the latest epoch.

    Orekit needs all of a coefficient's offsets and trends before its first periodic term.
    """
    owner = np.searchsorted(rows.position, terms.position)
    dated = np.zeros(len(rows), dtype=bool)
    dated[owner[terms.term == Term.OFFSET] if version_2 else owner] = True
    owners = [np.flatnonzero(~dated)]
    chunks = [*_render(b"gfc ", rows.take(~dated))]
    if not version_2:
        epoch = np.zeros(len(rows))
        epoch[owner] = terms.epoch
        written = stamps(epoch[dated], clock=not all_at_midnight(terms.epoch))
        owners.append(np.flatnonzero(dated))
        chunks += _render(b"gfct", rows.take(dated), written)
    is_periodic = terms.term >= Term.COSINE
    # pyharm takes `trnd` only from a coefficient that has periodic terms too.
    is_dot = (terms.term == Term.TREND) & ~np.isin(owner, owner[is_periodic]) & (not version_2)
    keys = np.where(is_dot, b"dot ", _KEYS[terms.term])
    if version_2:
        # A tide-system conversion is stored in the static row. Version 2 omits that row, so add it to the offsets.
        terms = replace(terms, c=np.where(terms.term == Term.OFFSET, terms.c + rows.c[owner], terms.c))
    for periodic in (False, True):
        chosen = np.flatnonzero(is_periodic == periodic)
        chosen = chosen[np.lexsort([terms.term[chosen], terms.period[chosen], terms.epoch[chosen]])]
        some = terms.take(chosen)
        trailing: list[Real | np.ndarray] = [stamps(some.epoch, True), stamps(some.end, True)] if version_2 else []
        trailing += [Real(some.period)] if periodic else []
        owners.append(owner[chosen])
        chunks += _render(keys[chosen], some, *trailing)
    texts = b"".join(chunks).splitlines(keepends=True)
    return b"".join(texts[at] for at in np.argsort(np.concatenate(owners), kind="stable").tolist())


def _write(export: Export) -> Iterator[bytes]:
    model = with_closing_degree(export.model.with_degree_zero())
    yield _head(export)
    for first, last in degree_bands(0, model.info.degree):
        rows = model.coefficients.between(first, last)
        if model.variations is not None and len(terms := model.variations.between(first, last)):
            yield _with_terms(rows, terms, version_2=bool(model.info.valid_from))
        else:
            yield from _render(b"gfc ", rows)


def _check(model: Model) -> list[str]:
    if model.variations is not None and not model.info.valid_from:
        terms = model.variations.between(0, model.info.degree)
        if np.isnan(terms.epoch).any() or ((np.diff(terms.position) == 0) & (np.diff(terms.epoch) != 0)).any():
            raise Impossible(
                "ICGEM needs one epoch for each coefficient's terms, and this model lacks that. Ask for json."
            )
    notes = []
    if model.info.normalization == "unnormalized":
        notes.append("pyshtools and brahe ignore the header's convention, and misread this file. Ask for 4pi for them.")
    if model.info.time_variable:
        notes.append("brahe misreads rows that vary in time. Give an epoch for it.")
    return notes


WRITER = Writer(
    name="icgem",
    title="ICGEM (.gfc)",
    suffix=".gfc",
    write=_write,
    kinds=("gravity", "topography"),
    normalizations=("4pi", "unnormalized"),
    time="all",
    check=_check,
)
