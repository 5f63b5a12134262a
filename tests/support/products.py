"""Read, damage and convert products that are held as {file name: bytes}."""

import io
import tarfile
import tempfile
import zipfile
from datetime import datetime
from pathlib import Path

from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.reading.read import read_all
from sharchive.formats.source import BytesSource
from sharchive.formats.writing.fitting import prepare_download
from sharchive.formats.writing.writer import Options, Origin
from sharchive.harmonics.transform import Transform
from sharchive.validation.limits import ReadLimits

_SCRATCH = tempfile.TemporaryDirectory()


def read_many(files, limits=None, validating=False, **hints):
    job = Job(Path(_SCRATCH.name), Hints(**hints), ReadLimits(**(limits or {})), validating)
    return list(read_all([BytesSource(name, content) for name, content in files.items()], job))


def read(files, **options):
    (reading,) = read_many(files, **options)
    return reading


def model_of(files, **options):
    reading = read(files, **options)
    assert reading.model, reading.report.findings
    return reading.model


def rules_of(reading, *severities):
    return [finding.rule for finding in reading.report.findings if not severities or finding.severity in severities]


def rows_of(model):
    rows = model.load()
    sigmas = [[0.0] * len(rows)] * 2 if rows.sigma_c is None else [rows.sigma_c.tolist(), rows.sigma_s.tolist()]
    return list(zip(rows.degree.tolist(), rows.order.tolist(), rows.c.tolist(), rows.s.tolist(), *sigmas, strict=True))


def changed(files, change, ending=""):
    """Change the first file whose name has this ending."""
    name = next(name for name in files if name.endswith(ending))
    return files | {name: change(files[name])}


def replaced(files, old, new, ending=""):
    """Replace the first occurrence, which must exist."""

    def change(content):
        assert old.encode("latin-1") in content, old
        return content.replace(old.encode("latin-1"), new.encode("latin-1"), 1)

    return changed(files, change, ending)


def only(files, ending):
    return {name: content for name, content in files.items() if name.endswith(ending)}


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def saved(files, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in files]


def export(model, format, options=None, **transform):
    """Return the files of a download, a zip's members in its place, and its notes."""
    origin = Origin(model.info.id, 3, "source.tab", "ab" * 32, datetime(2025, 6, 7, 8, 9, 10))
    download = prepare_download(model, origin, format, Transform(**transform), Options(**(options or {})))
    content = b"".join(download.chunks())
    if not download.file_name.endswith(".zip"):
        return {download.file_name: content}, download.notes
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}, download.notes
