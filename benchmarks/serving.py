"""Uploads, downloads, slices and covariances over HTTP."""

import itertools
import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import httpx

from benchmarks.inputs import product, shbdr
from benchmarks.measuring import Row, curl, faster, peak_megabytes, seconds, upload, within
from benchmarks.reading import pyshtools_reads
from sharchive.harmonics.covariance import parameter_name
from tests.support.servers import Deployment

# The degrees at which a SHBDR has 4 MB, 416 MB and 4 GB.
_SMALL, _MEDIUM, _LARGE = 31, 100, 178
_COMPRESSED_SHARE = 0.4


def _get(client: httpx.Client, path: str, **query: str | int) -> None:
    # Compression would add the same time to both sides of a ratio, and so flatter it.
    client.get(path, params=query, headers={"Accept-Encoding": "identity"}).raise_for_status()


def _sent_bytes(client: httpx.Client, path: str, *options: str) -> int:
    return int(curl(client, path, "-o", os.devnull, "-w", "%{size_download}", *options))


def _compression(client: httpx.Client, path: str) -> Iterator[Row]:
    plain = _sent_bytes(client, path)
    for name, options in (("`curl --compressed`", ["--compressed"]), ("gzip alone", ["-H", "Accept-Encoding: gzip"])):
        sent = _sent_bytes(client, path, *options)
        yield Row(
            f"Bytes sent for that download with {name}",
            f"{sent / 1e6:.1f} MB; plain {plain / 1e6:.1f} MB",
            f"{sent / plain:.2f}×",
            f"under {_COMPRESSED_SHARE}×",
            sent < _COMPRESSED_SHARE * plain,
        )


def measure(folder: Path) -> Iterator[Row]:
    files, numbers = product(folder, 1200), itertools.count()
    with Deployment(folder / "serving") as deployment:
        _, client = deployment.serve()
        upload(client, *product(folder, 120), id="small")

        def until_searchable() -> None:
            upload(client, *files, id=(name := f"large{next(numbers)}"))
            assert client.get("models", params={"q": name, "sort": "relevance"}).json()["items"][0]["id"] == name

        ours, peer = seconds(until_searchable, partial(pyshtools_reads, files[0]), runs=5)
        yield faster("Upload of that SHADR until it is searchable", ours, peer, "pyshtools reading it", 3)
        (ours,) = seconds(partial(curl, client, "models/large0/download?format=icgem", keep=False))
        (peer,) = seconds(
            partial(pyshtools_reads(files[0]).to_file, str(folder / "peer.gfc"), format="icgem", errors=True), runs=3
        )
        yield faster("Its ICGEM download, uncached", ours, peer, "pyshtools `to_file`", 10)
        yield from _compression(client, "models/large0/download?format=icgem")
        large, small = seconds(
            *(partial(_get, client, f"models/{id}/coefficients", max_degree=50) for id in ("large0", "small")), runs=101
        )
        yield within("Degrees up to 50 from it", large, small, "of degree 120", 1.5)

        blocks = []
        for degree in (_MEDIUM, _SMALL):
            upload(client, shbdr(folder, degree), id=f"covariance{degree}")
            names = [
                parameter_name(letter, n, m) for n in (degree - 1, degree) for m in range(1, 26) for letter in "CS"
            ]
            blocks.append(partial(_get, client, f"models/covariance{degree}/covariance", parameters=",".join(names)))
        large, small = seconds(*blocks, runs=101)
        yield within("A 100 × 100 block of a 416 MB covariance", large, small, "of 4 MB", 2)


def _peak_with_shbdr(folder: Path, degree: int) -> float:
    with Deployment(folder / f"memory{degree}") as deployment:
        (web, client), worker = deployment.serve("--no-worker"), deployment.worker()
        upload(client, file := shbdr(folder, degree), id="model")
        for path in ("covariance?max_degree=30", "download?format=shbdr&max_degree=90", f"files/{file.name}"):
            curl(client, f"models/model/{path}", keep=False)
        return max(peak_megabytes(web.pid), peak_megabytes(worker.pid))


def measure_memory(folder: Path) -> Iterator[Row]:
    medium, large = (_peak_with_shbdr(folder, degree) for degree in (_MEDIUM, _LARGE))
    yield Row(
        "Peak memory of any process, ingesting and serving a SHBDR",
        f"{large:.0f} MB for 4 GB; {medium:.0f} MB for 416 MB",
        f"{large / medium:.2f}×",
        "under 400 MB, within 1.15×",
        max(medium, large) < 400 and large < 1.15 * medium,
    )
