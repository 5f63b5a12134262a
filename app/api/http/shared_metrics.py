"""Metrics that are summed over the web processes of one server.

prometheus_client's multiprocess mode needs a folder, which a killed server leaves behind and which a temp-file cleaner
or a full disk can break.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from prometheus_client import Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from app.api.http.shared_state import CPU_SECONDS, Key, Shared

_BOUNDS = Histogram.DEFAULT_BUCKETS
_BUCKETS = [floatToGoString(bound) for bound in _BOUNDS]
_GAUGES_THAT_ADD = (
    "process_virtual_memory_bytes",
    "process_resident_memory_bytes",
    "process_open_fds",
    "process_max_fds",
)


@dataclass(frozen=True, slots=True)
class Series:
    shared: Shared
    key: Key

    def inc(self) -> None:
        self.shared.add(self.key, 1)
        self.shared.note_cpu_time()

    def observe(self, value: float) -> None:
        self.shared.add((*self.key, "sum"), value)
        self.shared.add((*self.key, _BUCKETS[bisect_left(_BOUNDS, value)]), 1)


class _Family(Collector):
    """A base class that is constructed and used like prometheus_client's metrics."""

    def __init__(self, name: str, documentation: str, labels: list[str], shared: Shared) -> None:
        self.name = name
        self.documentation = documentation
        self.label_names = labels
        self.shared = shared

    def labels(self, *values: object) -> Series:
        return Series(self.shared, (self.name, *map(str, values)))

    def totals(self) -> dict[Key, float]:
        return {key[1:]: total for key, total in self.shared.totals().items() if key[0] == self.name}


class SharedCounter(_Family):
    def collect(self) -> Iterator[Metric]:
        family = CounterMetricFamily(self.name, self.documentation, labels=self.label_names)
        for labels, total in sorted(self.totals().items()):
            family.add_metric(labels, total)
        yield family


class SharedHistogram(_Family):
    def collect(self) -> Iterator[Metric]:
        family = HistogramMetricFamily(self.name, self.documentation, labels=self.label_names)
        totals = self.totals()
        for labels in sorted({key[:-1] for key in totals}):
            counts = accumulate(totals.get((*labels, bucket), 0.0) for bucket in _BUCKETS)
            family.add_metric(labels, list(zip(_BUCKETS, counts, strict=True)), totals[(*labels, "sum")])
        yield family


class SharedProcesses(Collector):
    """The usual `process_` metrics, of all web processes together."""

    def __init__(self, shared: Shared) -> None:
        self.shared = shared

    def collect(self) -> Iterator[Metric]:
        yield CounterMetricFamily(
            "process_cpu_seconds", "CPU time of the web processes.", self.shared.totals()[CPU_SECONDS]
        )
        sums: dict[str, float] = defaultdict(float)
        for process_id in self.shared.process_ids:
            for metric in ProcessCollector(pid=partial(str, process_id), registry=None).collect():
                sums[metric.name] += metric.samples[0].value
        for name in _GAUGES_THAT_ADD:
            if name in sums:
                yield GaugeMetricFamily(name, "The sum over the web processes.", sums[name])
