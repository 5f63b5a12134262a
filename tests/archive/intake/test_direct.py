"""Products that are committed together come out as they would one by one."""

import pytest

from app.archive.catalog.history import COMMAND_LINE
from app.archive.intake import direct_ingest
from app.archive.intake.ingest import Delivery
from sharchive.formats.source import BytesSource
from tests.support import grace


@pytest.mark.parametrize(("products", "size"), [(1, 1 << 20), (2, 1 << 20), (25, 1 << 20), (25, 1)])
def test_a_batch_keeps_order_versions_duplicates_and_rejections(each_catalog, monkeypatch, products, size):
    monkeypatch.setattr(direct_ingest, "_BATCH_PRODUCTS", products)
    monkeypatch.setattr(direct_ingest, "_BATCH_BYTES", size)
    first, second = (grace.icgem(grace.earth_rows(seed=seed))["field.gfc"] for seed in (1, 2))
    contents = [first, first[:-30], second, first, *grace.shm().values()]
    sources = [BytesSource(f"{folder}/field.gfc", content) for folder, content in zip("abcde", contents, strict=True)]
    results = [
        result for result, _ in direct_ingest.ingest_sources(each_catalog.archive, sources, Delivery(COMMAND_LINE))
    ]
    assert [(result["outcome"], result["version"]) for result in results] == [
        ("ingested", 1),
        ("rejected", None),
        ("ingested", 2),
        ("duplicate", 1),
        ("ingested", 1),
    ]
    for version in (1, 2):
        served = each_catalog.json(f"models/testfield/coefficients?version={version}")
        assert served["c"] == [row[2] for row in grace.earth_rows(seed=version)]
