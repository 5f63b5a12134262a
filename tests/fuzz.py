"""Fuzz one parser with atheris, outside CI: make fuzz ARGS="TARGET -max_total_time=180"."""

import contextlib
import gzip
import json
import logging
import math
import struct
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["app", "sharchive"]):
    from sharchive.analysis.series.regions import region_integrals
    from sharchive.formats.geojson import read_region
    from sharchive.formats.pds.syntax.parser import parse_label
    from sharchive.formats.registry import WRITERS
    from sharchive.formats.writing.format_choice import obstacle
    from sharchive.harmonics.errors import Impossible
    from sharchive.validation.limits import ReadLimits
    from sharchive.validation.report import Report, Unreadable
    from tests.support import grace, grgs, lola, magnetic, notes, outlines, pds, plain_table, tool_texts
    from tests.support.products import export, model_of, read_many, rules_of, tarred, zipped
    from tests.support.sheets import workbook

SMALL = pds.shadr(pds.kaula_rows(3), covariance=[(2, 1, 3, 2, 1e-19, 2e-19, 3e-19, 4e-19)])
REGION = outlines.parts([outlines.box(170, -160, 0, 20), outlines.box(175, 185, 5, 9)], [outlines.parallel(70)])
# Each target: products, and which file of each is mutated.
TARGETS = {
    "label": [(SMALL, 1), (pds.shbdr(), 1), (pds.attached_shadr(pds.kaula_rows(2), pds.MARS), 0)],
    "label-parser": [(SMALL, 1), (lola.rdr(), 1)],
    "pds4": [
        (export(model_of(SMALL), "pds4")[0], 1),
        (export(model_of(pds.shbdr()), "pds4", {"covariance": True})[0], 1),
    ],
    "gmat": [(tool_texts.gmat(), 0)],
    "stk": [(tool_texts.stk(), 0), (tool_texts.atk(), 0)],
    "tudat": [(tool_texts.tudat(), 0)],
    "goddard": [(tool_texts.goddard(), 0)],
    "basilisk": [(export(model_of(tool_texts.goddard()), "basilisk")[0], 0)],
    "charm": [(tool_texts.charm(), 0)],
    "shtools": [(tool_texts.shtools(), 0), (tool_texts.dov(), 0)],
    **{name: [(export(model_of(SMALL), name)[0], 0)] for name in ("csv", "json", "npz", "netcdf", "parquet")},
    "bshc": [({"x": struct.pack("<8d", 0, 1, 1, 0, 1e-9, 0, 0, 1e-9)}, 0)],
    "xlsx": [(workbook(field=[["radius", 3396e3], ["GM", 4.2828e13], list("nmCS"), [2, 0, -8.7e-4, 0]]), 0)],
    "shadr": [(SMALL, 0)],
    "shbdr": [(pds.shbdr(pds.names_and_values(pds.kaula_rows(2))), 0)],
    "shm": [
        (grace.shm(grace.earth_rows(2), rates=[grace.RATE], more=["SHM*   2 0, 2 1, 2 2,"]), 0),
        (grace.yaml_shm(), 0),
    ],
    "icgem": [(grace.icgem_version_1(), 0), (grace.icgem_version_2(), 0)],
    "grgs": [(grgs.field(), 0)],
    "pds-table": [(plain_table.shape(), 0), (plain_table.shape(), 1)],
    "magnetic": [(files, 0) for files in magnetic.SAMPLES.values()],
    "notes": [(notes.tn11(), 0), (notes.tn13(), 0), (notes.tn14(), 0)],
    "tides": [(grace.oti(), 0), (grace.oti_with_corroti(), 1), (grace.shm_with_corregm(), 1)],
    "lola": [(lola.gdr(), 1), (lola.rdr(), 1), (lola.rdr(), 2)],
    "geojson": [({"x": json.dumps(outlines.collection(outlines.feature(REGION))).encode()}, 0)],
    "archives": [({"x": packed}, 0) for packed in (zipped(SMALL), tarred(SMALL), gzip.compress(tarred(SMALL)))],
}


def try_one(data):
    """The first byte picks the product, and the length a format to write what was read."""
    files, position = PRODUCTS[data[0] % len(PRODUCTS) if data else 0]
    if sys.argv[1] == "label-parser":
        # The parser alone runs many times faster than a whole product's reading.
        with contextlib.suppress(Unreadable):
            parse_label(data, "x", Report(), ReadLimits()).document()
        return
    if sys.argv[1] == "geojson":
        with contextlib.suppress(Impossible):
            assert 0 < region_integrals(read_region(data[1:], None, 1000), 2)[0, 0] < 4 * math.pi + 1e-9
        return
    for found in read_many(files | {list(files)[position]: data[1:]}, validating=True, limits={"max_degree": 200}):
        assert "file.unreadable" not in rules_of(found)
        if found.records:
            list(found.records.batches())
        if found.model:
            writers = [name for name, writer in WRITERS.items() if not obstacle(writer, found.model.info)]
            with contextlib.suppress(Impossible):
                export(found.model, writers[len(data) % len(writers)])


if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
    sys.exit(f"Name a target: {', '.join(TARGETS)}.")
PRODUCTS = TARGETS[sys.argv[1]]
logging.basicConfig()
with tempfile.TemporaryDirectory() as seeds:
    for number, (files, position) in enumerate(PRODUCTS):
        Path(seeds, str(number)).write_bytes(bytes([number]) + list(files.values())[position])
    atheris.Setup(
        [sys.argv[0], seeds, "-timeout=10", f"-artifact_prefix={tempfile.gettempdir()}/", *sys.argv[2:]], try_one
    )
    atheris.Fuzz()
