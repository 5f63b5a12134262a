"""Convert a client's files into one file in the scratch folder. This runs in a child process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from typing_extensions import TypedDict

from sharchive.formats import conversion
from sharchive.formats.conversion import TableDownload
from sharchive.formats.reading.product import Job, Reading
from sharchive.formats.reading.read import read_all, validation_of
from sharchive.formats.source import FileSource
from sharchive.formats.writing.download import Download
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.harmonics.errors import Impossible, TooMuch
from sharchive.validation.report import CheckedProduct, Finding, ReportDict, Severity


@dataclass(frozen=True, slots=True)
class Order:
    """A conversion request. `strict` refuses a source that has any error."""

    files: Sequence[FileSource]
    job: Job
    request: DownloadRequest
    label: Mapping[str, str]
    max_bytes: int
    strict: bool = False


@dataclass(frozen=True, slots=True)
class Written:
    """`file` lies in the job's scratch folder. `doubts` are the errors and warnings about the source."""

    file: FileSource
    media_type: str
    notes: list[str]
    doubts: list[Finding]


class SourceReports(TypedDict):
    """`report` is that of the worst of the `products`."""

    report: ReportDict
    products: list[CheckedProduct]


class Rejected(Impossible):
    """A refused conversion. `members` holds the source's reports, as extra members of the problem response."""

    members: SourceReports


def convert_files(order: Order) -> Written:
    try:
        readings = conversion.read_one(order.files, order.job, order.request, order.label)
    except Impossible as several:
        raise _rejected(str(several), list(read_all(order.files, order.job))) from None
    try:
        require_sound(readings, order.strict)
        download = conversion.download_of(readings, order.request, order.label, order.max_bytes)
        return write(download, readings, order)
    except Impossible as refusal:
        raise _rejected(str(refusal), readings) from None


def _rejected(detail: str, readings: Sequence[Reading]) -> Rejected:
    products = [validation_of(reading) for reading in readings]
    worst = max(products, key=lambda one: (one["report"]["counts"]["fatal"], one["report"]["counts"]["error"]))
    rejection = Rejected(detail)
    rejection.members = {"report": worst["report"], "products": products}
    return rejection


def _findings(readings: Sequence[Reading], *severities: Severity) -> list[Finding]:
    found = [finding for reading in readings for finding in reading.report.findings]
    return [finding for severity in severities for finding in found if finding.severity == severity]


def require_sound(readings: Sequence[Reading], strict: bool = False) -> None:
    faults = _findings(readings, "fatal", "error") if strict else _findings(readings, "fatal")
    if faults:
        first = faults[0]
        place = f"{first.file}, line {first.line}" if first.line else first.file
        raise Impossible(f"{place}: {first.message} {first.remedy}")


def write(download: Download | TableDownload, readings: Sequence[Reading], order: Order) -> Written:
    """Write the whole file before sending any, so that a late failure gives an error rather than half a file."""
    path = order.job.scratch / "converted"
    with path.open("wb") as file:
        for chunk in download.chunks():
            file.write(chunk)
            # The size of a table of shots is not estimated in advance, so check it while writing.
            if file.tell() > order.max_bytes:
                raise TooMuch(
                    f"The file would have over {order.max_bytes} bytes (SHARCHIVE_MAX_RESPONSE_BYTES). "
                    "Use `sharchive convert`, which has no limit."
                )
    doubts = _findings(readings, "error", "warning")
    return Written(FileSource(path, download.file_name), download.media_type, list(download.notes), doubts)
