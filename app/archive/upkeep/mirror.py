"""Download well-known public models, with resume and checksum, and ingest them. Only the operator starts this."""

import hashlib
import tomllib
from collections.abc import Callable
from pathlib import Path

import httpx
from sqlalchemy import select

from app.archive.archive import Archive
from app.archive.catalog.history import MIRROR
from app.archive.catalog.schema import models
from app.archive.errors import Misconfigured
from app.archive.intake.direct_ingest import ingest_sources
from app.archive.intake.ingest import Delivery
from app.archive.intake.results import Result
from sharchive.formats.facts.public_models import PUBLIC_MODELS, PublicModel, parse_table
from sharchive.formats.reading.product import Hints
from sharchive.formats.source import BytesSource, FileSource, Source

_TRIES = 3
# Called with the bytes so far, and the total if the server gives one.
Progress = Callable[[int, int | None], None]


class MirrorFailed(Exception):
    pass


def read_table(file: Path = PUBLIC_MODELS) -> list[PublicModel]:
    try:
        return parse_table(file.read_text(encoding="utf-8"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, KeyError, TypeError, AttributeError) as error:
        raise Misconfigured(f"{file} is no table of models ({error!r}). docs/upkeep.md shows its form.") from error


def mirror(archive: Archive, model: PublicModel, client: httpx.Client, progress: Progress) -> Result | None:
    """Return None if the archive holds the model already."""
    hints = Hints.model_validate({"id": model.id, "target": model.target, "kind": model.kind})
    with archive.database.read() as connection:
        held = connection.scalars(select(models.c.files).where(models.c.id == hints.id)).all()
    if any(file["sha256"] == model.sha256 for files in held for file in files):
        return None
    part = archive.data_dir / "mirror" / f"{hints.id}.part"
    part.parent.mkdir(exist_ok=True)
    _download(model, part, client, progress)
    data = FileSource(part, model.url.rpartition("/")[2])
    # Labels have no checksum, so if the pair is rejected, ingest the data file alone.
    label = _label(model, client)
    for sources in ([data, label], [data]) if label else ([data],):
        results = [result for result, _ in ingest_sources(archive, sources, Delivery(MIRROR, hints))]
        if results[0]["outcome"] != "rejected":
            part.unlink()
            return results[0]
    raise MirrorFailed(results[0]["report"]["findings"][0].message)


def _download(model: PublicModel, part: Path, client: httpx.Client, progress: Progress) -> None:
    fault, left_over = "", part.exists()
    for _ in range(_TRIES):
        try:
            _fetch_rest(model.url, part, client, progress)
        except httpx.HTTPStatusError as error:
            raise MirrorFailed(f"{model.url} answered {error.response.status_code}.") from error
        except httpx.HTTPError as error:
            fault = f"{model.url} failed: {error or type(error).__name__}. Run again to resume."
            continue
        with part.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
        if found == model.sha256:
            return
        part.unlink()
        fault = f"The checksum is {found}, not {model.sha256}; the publisher may have replaced the file."
        # Retry only if we resumed an old file, which may be another edition. A fresh download would fail again.
        if not left_over:
            break
        left_over = False
    raise MirrorFailed(fault)


def _fetch_rest(url: str, part: Path, client: httpx.Client, progress: Progress) -> None:
    done = part.stat().st_size if part.exists() else 0
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={done}-"} if done else {})
    with client.stream("GET", url, headers=headers) as response:
        if done and response.status_code == httpx.codes.REQUESTED_RANGE_NOT_SATISFIABLE:
            return
        response.raise_for_status()
        done = done if response.status_code == httpx.codes.PARTIAL_CONTENT else 0
        length = response.headers.get("Content-Length", "")
        total = done + int(length) if length.isdigit() else None
        with part.open("ab" if done else "wb") as file:
            for chunk in response.iter_bytes():
                done += file.write(chunk)
                progress(done, total)


def _label(model: PublicModel, client: httpx.Client) -> Source | None:
    """PDS keeps a detached label beside its data file, in the same letter case."""
    base, _, extension = model.url.rpartition(".")
    if extension.lower() not in ("tab", "sha"):
        return None
    url = base + (".LBL" if extension.isupper() else ".lbl")
    try:
        content = client.get(url).raise_for_status().content
    except httpx.HTTPError:
        return None
    return BytesSource(url.rpartition("/")[2], content) if b"PDS_VERSION_ID" in content[:1000] else None
