"""Wrap each loader in a Reader."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from sharchive.formats.columnar import csv_file, json_file, netcdf, npz, parquet, pyshtools, sheet
from sharchive.formats.columnar.cells import Cells
from sharchive.formats.columnar.document import Document, NoModel, Refusal, damage_reported
from sharchive.formats.columnar.facts import checked_facts, claims_of
from sharchive.formats.columnar.tables import tables_of
from sharchive.formats.facts.assembly import assemble
from sharchive.formats.reading.product import Reader, Reading, Score
from sharchive.formats.source import Source
from sharchive.formats.text.decoding import plain_text
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location


@dataclass(frozen=True, slots=True)
class _Container:
    title: str
    load: Callable[[Source, ReadLimits], Document]
    is_text: bool = False

    def other_content(self, source: Source, limits: ReadLimits) -> str | None:
        try:
            with damage_reported(source, self.title):
                self.load(source, limits)
        except NoModel as other:
            return str(other)
        except Refusal:
            return None
        return None

    def read(self, reading: Reading) -> None:
        source, report = reading.data, reading.report
        if self.is_text:
            source = plain_text(source, reading.job.scratch, report)
            source.archive_size = reading.data.sent_size
        try:
            with damage_reported(source, self.title):
                document = self.load(source, reading.job.limits)
        except NoModel as other:
            report.format = None
            remedy = "Supply a table with the columns degree, order, c and s."
            report.stop(rules.FILE_UNRECOGNIZED.at(Location(source.name), f"{source.name} is {other}.", remedy))
        except Refusal as refusal:
            report.stop(refusal.finding)
        try:
            _read_document(reading, document)
        finally:
            if document.sheet:
                prefix = f"Sheet {document.sheet[:40]!r}: "
                report.findings = [replace(f, message=prefix + f.message) if f.line else f for f in report.findings]


def _read_document(reading: Reading, document: Document) -> None:
    report = reading.report
    report.format = document.format or report.format
    for finding in document.findings:
        report.tally(finding)
    stated = checked_facts(document, report)
    if "wave" not in document.columns and any(facts.kind == "tide" for facts in stated):
        message = "The file gives its kind as tide, but no column names the waves."
        report.stop(rules.HEADER_COLUMNS.at(Location(document.file, 1, 1), message, "Restore the column wave."))
    has_declared_degree = stated and "wave" not in document.columns
    tables = tables_of(Cells(document, report), stated[0].degree if has_declared_degree else None, reading.job)
    assemble(reading, claims_of(document, stated), tables)


def _recogniser_for(pattern: bytes) -> Callable[[bytes], Score]:
    return lambda head: Score.CERTAIN if re.match(pattern, head) else Score.NONE


def _reader(name: str, container: _Container, recognises: Callable[[bytes], Score] = lambda _: Score.NONE) -> Reader:
    return Reader(name, container.read, recognises, other_content=container.other_content)


CSV = Reader("csv", _Container("a CSV table", csv_file.load, is_text=True).read, csv_file.recognises)
JSON = _reader("json", _Container("JSON", json_file.load, is_text=True), json_file.recognises)
NETCDF = _reader(
    "netcdf", _Container("a netCDF or HDF5 file", netcdf.load), _recogniser_for(rb"\x89HDF|CDF[\x01\x02\x05]")
)
PARQUET = _reader("parquet", _Container("a Parquet file", parquet.load), _recogniser_for(rb"PAR1"))
BSHC = Reader("bshc", _Container("a bshc file", pyshtools.load_bshc).read, pyshtools.is_bshc, counts_as="shtools")
# These two are zip files, which are recognised by their members and not by their first bytes.
NPZ = _reader("npz", _Container("an npz file", npz.load))
XLSX = _reader("xlsx", _Container("an xlsx spreadsheet", sheet.load))
