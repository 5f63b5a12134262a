"""Make products as a producer does: from files and keywords."""

import io
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from sharchive.formats.conversion import convert
from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.source import BytesSource
from sharchive.formats.writing.keywords import checked_keywords
from sharchive.formats.writing.requests import DownloadRequest
from tests.support import pds
from tests.support.products import read

# Radius (m), GM (m3/s2) and C20.
BODIES = {
    "MARS": (3396000.0, 4.282837e13, -8.745e-4),
    "MOON": (1738000.0, 4.9028e12, -9.088e-5),
    "EARTH": (6378136.3, 3.986004415e14, -4.84167e-4),
}
REQUIRED = {
    "INSTRUMENT_HOST_NAME": "MARS RECONNAISSANCE ORBITER",
    "INSTRUMENT_NAME": "RADIO SCIENCE SUBSYSTEM",
    "DATA_SET_ID": "MRO-M-RSS-5-SDP-V1.0",
    "PRODUCT_RELEASE_DATE": "2026-03-01",
    "PRODUCER_FULL_NAME": "A. TESTER",
    "PRODUCER_INSTITUTION_NAME": "JET PROPULSION LABORATORY",
    "PRODUCER_ID": "MRO GST",
    "PRODUCT_VERSION_TYPE": "FINAL",
    "LOGICAL_IDENTIFIER": "urn:nasa:pds:bundle:data:field",
}
JANUARY = {"START_TIME": "2020-01-01", "STOP_TIME": "2020-02-01"}


def bare_table(body="MARS"):
    rows = pds.kaula_rows(size=1e-5)
    rows[0] = (2, 0, BODIES[body][2], *rows[0][3:])
    return {"field.csv": "".join(",".join(map(repr, row)) + "\n" for row in rows).encode()}


@dataclass
class Made:
    files: dict
    notes: list
    keywords: dict

    @property
    def label(self):
        return list(self.files.values())[-1].decode()

    @property
    def faults(self):
        findings = read(self.files, validating=True).report.findings
        return [(finding.rule, finding.message) for finding in findings if finding.severity != "info"]


def make(files, format, label=None, hints=None, **request):
    sources = [BytesSource(name, content) for name, content in files.items()]
    asked = DownloadRequest(format=format, **request)
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), Hints(**(hints or {})))
        download = convert(sources, job, asked, checked_keywords((label or {}).items())).download
        content = b"".join(download.chunks())
    written = {download.file_name: content}
    if download.file_name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            written = {name: archive.read(name) for name in archive.namelist()}
    return Made(written, download.notes, {state.keyword.name: state for state in download.keywords})


def make_bare(format, label=None, body="MARS", hints=None):
    radius_m, gm_m3_s2, _ = BODIES[body]
    return make(bare_table(body), format, label, hints, radius_m=radius_m, gm_m3_s2=gm_m3_s2)
