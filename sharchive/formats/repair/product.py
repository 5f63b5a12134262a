"""Repair a SHADR or SHBDR product, and prove by reading it again that it holds the same model."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from sharchive.formats.pds.checks.integrity import checksum_holder, md5_of
from sharchive.formats.pds.syntax.label import Label
from sharchive.formats.reading.product import Reading
from sharchive.formats.reading.read import read_all
from sharchive.formats.repair.changes import Change, Changes
from sharchive.formats.repair.proof import is_same_model
from sharchive.formats.repair.records import CRLF, label_records, lines_of, table_records
from sharchive.formats.repair.statements import with_fix
from sharchive.formats.shadr.header import MARKER, find_start
from sharchive.formats.shadr.layout import RECORD_BYTES
from sharchive.formats.shadr.reader import line_end_of
from sharchive.formats.source import FileSource, Source
from sharchive.formats.text.decoding import plain_text
from sharchive.validation import rules
from sharchive.validation.report import Fix, Report, ReportDict, Unreadable

_RECORD_RULES = {rules.RECORD_LINE_ENDS.id, rules.RECORD_LAYOUT.id}
_LABEL_RULES = {
    rule.id
    for rule in (
        rules.LABEL_ROWS,
        rules.LABEL_FILE_RECORDS,
        rules.LABEL_RECORD_BYTES,
        rules.LABEL_POINTER,
        rules.LABEL_RECORDS,
    )
}
_REPAIRABLE_RULES = _RECORD_RULES | _LABEL_RULES | {rules.RECORD_PADDING.id, rules.LABEL_CHECKSUM.id}
# A file in UTF-16 has a zero in every other byte, and its lines are not where its bytes suggest.
_SAMPLE_BYTES = 512


@dataclass(frozen=True, slots=True)
class Repair:
    """All files of the repaired product, what changed in them, and the report on the result."""

    files: list[Source]
    changes: list[Change]
    report: Report


def may_be_repaired(report: ReportDict) -> bool:
    """Return whether a repair is worth trying, judging by a stored report."""
    fatal = {one.rule for one in report["findings"] if one.severity == "fatal"}
    is_readable = report["format"] in ("shadr", "shbdr") and fatal <= {rules.LABEL_CHECKSUM.id}
    return is_readable and any(one.rule in _REPAIRABLE_RULES for one in report["findings"])


def repair(reading: Reading) -> Repair | None:
    """Repair a product, or return None if nothing has a certain fix. New files go in the job's scratch folder."""
    if reading.product.data is None or not may_be_repaired(reading.report.to_dict()):
        return None
    product = reading.product
    data_changes = Changes(reading.data.name)
    try:
        changed = {reading.data: _saved(_data(reading, data_changes), reading.data, reading.job.scratch)}
    except Unreadable:
        # A file that fails its checksum has not been read yet, and may be anything.
        return None
    changes = data_changes.listed()
    if product.label and product.label_source and not product.label.attached:
        label_changes = Changes(product.label_source.name)
        text = _detached_label(reading, product.label_source, changed[reading.data], label_changes)
        changed[product.label_source] = _saved([text], product.label_source, reading.job.scratch)
        changes += label_changes.listed()
    if not changes:
        return None
    files = [changed.get(file, file) for file in product.files]
    again, *others = read_all(files, reading.job)
    if others or again.model is None:
        return None
    # If the original has no model, it was refused for its checksum. That now matches, which verifies every byte.
    if reading.model and not is_same_model(reading.model, again.model):
        return None
    return Repair(files, changes, again.report) if _is_better(again.report, reading.report) else None


def _certain_fixes(report: Report) -> list[Fix]:
    """Return no fixes if a row is repeated, since then the row may be wrong rather than the label's count."""
    has_repeats = any(finding.rule == rules.DATA_REPEATED.id for finding in report.findings)
    return [] if has_repeats else report.fixes


def _is_better(new: Report, old: Report) -> bool:
    def weight(report: Report) -> list[int]:
        return [sum(one.occurrences for one in report.findings if one.severity == level) for level in report.counts]

    return weight(new) < weight(old)


def _saved(chunks: Iterable[bytes], like: Source, scratch: Path) -> Source:
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as file:
        file.writelines(chunks)
    return FileSource(Path(file.name), like.path)


def _data(reading: Reading, changes: Changes) -> Iterable[bytes]:
    source, label = reading.data, reading.product.label
    if reading.report.format == "shbdr":
        return _whole_records(source, label, reading.report.fixes, changes)
    plain = plain_text(source, reading.job.scratch, Report())
    if plain.size != source.size:
        # In another encoding, the lines are not where the bytes suggest.
        return source.chunks()
    attached = label if label and label.attached else None
    start = find_start(plain, attached.length if attached else 0, CRLF, Report())
    if start.header is None:
        return source.chunks()
    front = source.read(0, start.header_offset) if attached else b""
    head = _attached_label(front, attached, _certain_fixes(reading.report), changes) if attached else b""
    first_line = start.header_line if attached else 1
    return chain([head], table_records(lines_of(source.chunks(len(front))), first_line, line_end_of(label), changes))


def _whole_records(source: Source, label: Label | None, fixes: list[Fix], changes: Changes) -> Iterator[bytes]:
    """Fill the last record of a binary file with zeros."""
    yield from source.chunks()
    declared = label.root.integer("RECORD_BYTES") if label else None
    record_bytes = next((int(fix.value) for fix in fixes if fix.keyword == "RECORD_BYTES"), declared)
    if record_bytes and record_bytes <= source.size and (lacking := -source.size % record_bytes):
        sizes = (f"{size} bytes".encode() for size in (source.size, source.size + lacking))
        changes.add("The last record is filled with zeros.", None, *sizes)
        yield bytes(lacking)


def _attached_label(front: bytes, label: Label, fixes: list[Fix], changes: Changes) -> bytes:
    """Pad the label to fill its LABEL_RECORDS, with the SFDU's closing marker last."""
    marker = MARKER.search(front, label.length)
    text, closing = (front[: marker.start()], marker[0]) if marker else (front, b"")
    for fix in fixes:
        text = with_fix(text, fix, False, changes)
    room = RECORD_BYTES * (label.root.integer("LABEL_RECORDS") or 0) - len(closing)
    if len(text) == room:
        return text + closing
    mended = label_records(text.rstrip(b" "), changes, padded=False).ljust(room)
    if len(mended) != len(text):
        sizes = (f"{len(one) + len(closing)} bytes".encode() for one in (text, mended))
        changes.add("The label fills its records.", 1, *sizes)
    return mended + closing


def _detached_label(reading: Reading, source: Source, data: Source, changes: Changes) -> bytes:
    label = reading.product.label
    assert label
    text = source.read(0, source.size)
    if b"\0" in text[:_SAMPLE_BYTES]:
        return text
    for fix in (*_certain_fixes(reading.report), *_fixes_for_new_bytes(label, reading.data, data)):
        text = with_fix(text, fix, label.pds4, changes)
    has_odd_records = any(finding.rule == rules.LABEL_RECORDS.id for finding in reading.report.findings)
    return label_records(text.rstrip(b"\x1a"), changes, padded=True) if has_odd_records else text


def _fixes_for_new_bytes(label: Label, old: Source, new: Source) -> Iterator[Fix]:
    """Update a size or checksum that matched the original file, so that it matches the repaired one."""
    root = label.root
    if label.pds4 and root.integer("FILE_SIZE") == old.size != new.size:
        yield Fix(root.where("FILE_SIZE"), "FILE_SIZE", new.size)
    holder = checksum_holder(label)
    if holder and holder.word("MD5_CHECKSUM").lower() == md5_of(old.chunks()) != (checksum := md5_of(new.chunks())):
        yield Fix(holder.where("MD5_CHECKSUM"), "MD5_CHECKSUM", checksum)
