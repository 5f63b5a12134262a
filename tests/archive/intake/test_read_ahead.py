"""Reading in forked processes changes no result, whatever becomes of the children."""

import errno
import os

import pytest

from app.archive.catalog.history import COMMAND_LINE
from app.archive.intake import direct_ingest, read_ahead
from app.archive.intake.ingest import Delivery
from sharchive.formats.source import BytesSource
from tests.support import grace, pds


@pytest.fixture
def read_by_parent(monkeypatch):
    """Fork for batches of two small products, and list the files that the parent had to read."""
    monkeypatch.setattr(direct_ingest, "_BATCH_PRODUCTS", 2)
    monkeypatch.setattr(read_ahead, "_LEAST_BYTES", 0)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    names, read = [], direct_ingest.read_arriving

    def listed(archive, product, job):
        names.append(product.files[0].name)
        return read(archive, product, job)

    monkeypatch.setattr(direct_ingest, "read_arriving", listed)
    return names


def ingesting(site):
    first, second = (grace.icgem(grace.earth_rows(seed=seed))["field.gfc"] for seed in (1, 2))
    fields = [{"field.gfc": content} for content in (first, first[:-30], second)]
    products = [*fields, grace.shm(), pds.shadr(), pds.shbdr()]
    sources = [BytesSource(f"{at}/{name}", data) for at, files in enumerate(products) for name, data in files.items()]
    return direct_ingest.ingest_sources(site.archive, sources, Delivery(COMMAND_LINE))


def stored(site):
    return [result for result, _ in ingesting(site)], sorted(site.archive.blobs.names())


def test_children_give_the_results_and_blobs_of_one_process(new_site, read_by_parent, monkeypatch):
    forked = stored(new_site())
    assert read_by_parent == []
    assert [result["outcome"] for result in forked[0]] == ["ingested", "rejected", *["ingested"] * 4]
    monkeypatch.setattr(read_ahead, "_LEAST_BYTES", 1 << 30)
    assert stored(new_site()) == forked
    assert len(read_by_parent) == 6


def refuse_to_fork():
    raise OSError(errno.EAGAIN, "Too many processes")


@pytest.mark.parametrize("fault", [(read_ahead, "read_product", lambda *_: os._exit(1)), (os, "fork", refuse_to_fork)])
def test_the_parent_reads_what_no_child_delivers(site, read_by_parent, monkeypatch, fault):
    monkeypatch.setattr(*fault)
    assert [result["outcome"] for result, _ in ingesting(site)].count("ingested") == 5
    assert len(read_by_parent) == 6


def test_no_child_outlives_an_ingest_that_is_given_up(site, read_by_parent, monkeypatch):
    children, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: children.append(fork()) or children[-1])
    results = ingesting(site)
    next(results)
    results.close()
    assert len(children) == 2
    for pid in children:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)
