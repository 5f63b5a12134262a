"""Prometheus metrics: requests of this server, and the state of the whole archive."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from app.api.http.shared_metrics import SharedCounter, SharedHistogram, SharedProcesses
from app.api.http.shared_state import Shared
from app.archive.archive import Archive
from app.archive.errors import OUTAGES
from app.archive.intake import uploads

_REQUESTS = ("sharchive_requests", "Requests answered.", ["method", "route", "status"])
_SECONDS = ("sharchive_request_seconds", "Time to the last byte.", ["route"])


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
    requests: Counter | SharedCounter
    seconds: Histogram | SharedHistogram

    def __init__(self, archive: Archive, shared: Shared | None = None) -> None:
        self.registry = CollectorRegistry()
        if shared:
            self.requests = SharedCounter(*_REQUESTS, shared)
            self.seconds = SharedHistogram(*_SECONDS, shared)
        else:
            self.requests = Counter(*_REQUESTS, registry=None)
            self.seconds = Histogram(*_SECONDS, registry=None)
        processes = SharedProcesses(shared) if shared else ProcessCollector(registry=None)
        for collector in (self.requests, self.seconds, processes, _Catalog(archive)):
            self.registry.register(collector)
