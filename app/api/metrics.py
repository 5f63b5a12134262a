"""Prometheus metrics: requests of this process, and the state of the whole archive."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from app.archive.archive import Archive
from app.archive.errors import OUTAGES
from app.archive.intake import uploads


class _Catalog(Collector):
    def __init__(self, archive: Archive) -> None:
        self.archive = archive

    def collect(self) -> Iterator[Metric]:
        try:
            listed, by_status = uploads.census(self.archive)
        except OUTAGES:
            yield GaugeMetricFamily("sharchive_database_up", "Whether the catalog answers.", 0)
            return
        yield GaugeMetricFamily("sharchive_database_up", "Whether the catalog answers.", 1)
        yield GaugeMetricFamily("sharchive_models", "Models that a search can find.", listed)
        gauge = GaugeMetricFamily("sharchive_uploads", "Uploads by status.", labels=["status"])
        for status in (*uploads.PENDING, "done", "failed"):
            gauge.add_metric([status], by_status.get(status, 0))
        yield gauge


class Metrics:
    def __init__(self, archive: Archive) -> None:
        self.registry = registry = CollectorRegistry()
        self.requests = Counter(
            "sharchive_requests", "Requests answered.", ["method", "route", "status"], registry=registry
        )
        self.seconds = Histogram("sharchive_request_seconds", "Time to the last byte.", ["route"], registry=registry)
        ProcessCollector(registry=registry)
        registry.register(_Catalog(archive))
