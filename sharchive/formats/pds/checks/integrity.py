"""Check a data file against the size, record lengths and checksum that its detached label gives."""

import hashlib
import re
from collections.abc import Iterable, Iterator

from sharchive.formats.pds.syntax.label import Label, LabelObject
from sharchive.formats.source import Source
from sharchive.validation import rules
from sharchive.validation.report import Finding

_MD5 = re.compile(r"[0-9a-f]{32}")
_KEYWORD = "MD5_CHECKSUM"
_LINE_ENDS = {"CARRIAGE-RETURN_LINE-FEED": b"\r\n", "LINE-FEED": b"\n"}
# Far more than the 244 bytes of a SHADR header.
_LONGEST_RECORD = 4096


def md5_of(chunks: Iterable[bytes]) -> str:
    digest = hashlib.md5(usedforsecurity=False)
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()


def _with_line_end(source: Source, line_end: bytes) -> Iterator[bytes]:
    return (chunk.replace(b"\r", b"").replace(b"\n", line_end) for chunk in source.chunks())


def checksum_holder(label: Label) -> LabelObject | None:
    """Return the object that holds the whole file's checksum. One inside a table or image covers only that object."""
    holders = [holder for holder in label.root.walk() if holder.text(_KEYWORD)]
    pointers = [holder.pointer(key[1:]) for holder in label.root.walk() for key in holder.statements if key[0] == "^"]
    is_one_object = all(pointer and pointer.start == 1 for pointer in pointers)
    return next((h for h in holders if h is label.root or h.name.endswith("FILE") or is_one_object), None)


def _check_record_length(table: LabelObject, root: LabelObject, source: Source) -> Iterator[Finding]:
    """A PDS4 text table's record_length includes its line end. Other checks report a wrong offset or line end."""
    pointer, declared = root.pointer(table.name), table.integer("RECORD_LENGTH")
    line_end = _LINE_ENDS.get(table.word("RECORD_DELIMITER"))
    if not (pointer and declared and line_end) or pointer.start > source.size:
        return
    offset = pointer.start - 1
    line = b"".join(source.read(offset, _LONGEST_RECORD).partition(b"\n")[:2])
    begins_a_line = offset == 0 or source.read(offset - 1, 1) == b"\n"
    ends_as_declared = line == line.rstrip(b"\r\n") + line_end
    if begins_a_line and ends_as_declared and len(line) != declared:
        message = f"The record_length of {table.name} is {declared}, but its first record has {len(line)} bytes."
        yield rules.LABEL_RECORD_BYTES.at(table.where("RECORD_LENGTH"), message, f"Set record_length to {len(line)}.")


def check_integrity(label: Label, source: Source) -> Iterator[Finding]:
    if label.attached:
        return
    size = label.root.integer("FILE_SIZE") if label.pds4 else None
    if size is not None and size != source.size:
        message = f"file_size is {size}, but {source.name} has {source.size} bytes."
        yield rules.LABEL_FILE_SIZE.at(label.root.where("FILE_SIZE"), message)
    for table in label.root.children if label.pds4 else ():
        yield from _check_record_length(table, label.root, source)
    holder = checksum_holder(label)
    if holder is None:
        return
    declared, location = holder.word(_KEYWORD).lower(), holder.where(_KEYWORD)
    if not _MD5.fullmatch(declared):
        message = f"The checksum {declared[:40]!r} is not 32 hexadecimal digits, so the file is not checked."
        yield rules.LABEL_VALUE.at(location, message, "Write the MD5 checksum of the data file.", severity="error")
    elif (found := md5_of(source.chunks())) != declared:
        message = f"The label's MD5 checksum is {declared}, but that of {source.name} is {found}."
        is_text = b"\0" not in source.read(0, 512)
        if is_text and any(md5_of(_with_line_end(source, end)) == declared for end in (b"\r\n", b"\n")):
            message += " Only its line ends have changed."
            yield rules.LABEL_CHECKSUM.at(location, message, "Restore the line ends.", severity="error")
        else:
            yield rules.LABEL_CHECKSUM.at(location, message)
