"""Real products against an independent reading of them."""

import json
import math

import pytest

from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.transform import Transform
from tests.support.products import read, rows_of, rules_of


@pytest.mark.parametrize("group", ["core", "wild", "series"])
def test_the_corpus_reads_as_expected(corpus, group):
    for case in (case for case in json.loads((corpus / "expected.json").read_text()) if case["group"] == group):
        found = read(
            {name.rpartition("/")[2]: (corpus / name).read_bytes() for name in case["files"]}, **case.get("hints", {})
        )
        assert set(case["findings"]) <= set(rules_of(found)), case["files"]
        assert bool(found.model) == (case["outcome"] == "ingested"), case["files"]
        for name, value in case.get("model", {}).items():
            assert getattr(found.model.info, name) == (
                pytest.approx(value, rel=1e-12) if isinstance(value, float) else value
            ), (case["files"], name)
        rows = {row[:2]: row for row in rows_of(found.model)} if "samples" in case else {}
        for sample in case.get("samples", []):
            assert all(map(math.isclose, rows[tuple(sample[:2])], sample)), (case["files"], sample)
        if moved := case.get("at_epoch"):
            rows = (
                Transform(epoch=parse_time(moved["epoch"]))
                .apply(found.model)
                .coefficients.between(moved["degree"], moved["degree"])
            )
            assert abs(rows.c[moved["order"]] - moved["c"]) <= moved["tolerance"]
