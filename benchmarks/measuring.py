"""Timing, and the rows of the table."""

import re
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import httpx

from tests.support.servers import TOKEN


@dataclass(frozen=True, slots=True)
class Row:
    """`met` is None for a figure without a target."""

    work: str
    figures: str
    ratio: str
    target: str
    met: bool | None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return f"| {self.work} | {self.figures} | {self.ratio} | {self.target} | {verdict} |"


def seconds(*works: Callable[[], object], runs: int = 7) -> list[float]:
    """Return the median time of each. They take turns, so that a slow moment of the machine falls on all."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(runs):
        for work, taken in zip(works, times, strict=True):
            started = time.perf_counter()
            work()
            taken.append(time.perf_counter() - started)
    return [statistics.median(taken) for taken in times]


def _both(ours: float, other: float, name: str) -> str:
    return (
        f"{ours * 1000:.1f} ms; {name} {other * 1000:.1f} ms"
        if max(ours, other) < 0.1
        else f"{ours:.3f} s; {name} {other:.3f} s"
    )


def faster(work: str, ours: float, peer: float, name: str, times: float) -> Row:
    return Row(work, _both(ours, peer, name), f"{peer / ours:.1f}× faster", f"{times:g}× faster", peer / ours >= times)


def within(work: str, ours: float, base: float, name: str, times: float) -> Row:
    return Row(work, _both(ours, base, name), f"{ours / base:.2f}×", f"at most {times:g}×", ours / base <= times)


def peak_megabytes(pid: int) -> float:
    found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found
    return int(found[1]) * 1024 / 1e6


def curl(client: httpx.Client, path: str, *arguments: str, keep: bool = True) -> bytes:
    """Move large bodies with curl, so that the client's own speed does not count."""
    command = ["curl", "-fsS", "--noproxy", "*", "-H", f"Authorization: Bearer {TOKEN}", "-H", "Expect:", *arguments]
    output = subprocess.PIPE if keep else subprocess.DEVNULL
    return subprocess.run([*command, f"{client.base_url}{path}"], stdout=output, check=True).stdout


def upload(client: httpx.Client, *files: Path, id: str, wait: int = 600) -> None:
    answer = curl(client, f"uploads?wait={wait}", "-F", f"id={id}", *(f"-Ffiles=@{file}" for file in files))
    if wait and b'"outcome":"ingested"' not in answer:
        raise RuntimeError(f"{id} was not ingested: {answer[:500]!r}")
