"""Open an xlsx file, enforcing the size limits.

calamine allocates a sheet's whole cell range at once, and returns errors and uncomputed formulas as empty cells.
So we scan the XML parts first, to measure them and to find those cells.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any
from xml.parsers import expat

from sharchive.formats.columnar.document import refuse, require_room, stream_of
from sharchive.formats.source import CHUNK_BYTES, Source
from sharchive.formats.zip_members import open_member
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location

_REFERENCE = re.compile(r"([A-Z]{1,7})(\d{1,10})")
# The memory of a cell in calamine's range plus Python's copy of it, and the overhead of a row.
_CELL_BYTES = 40
_ROW_BYTES = 80
# Beyond _ALWAYS_ALLOWED_BYTES, the sheets' ranges may have this many cells for each filled cell.
_CELLS_PER_FILLED = 10
_ALWAYS_ALLOWED_BYTES = 64 << 20
_NO_VALUE = "a formula without its value"


@dataclass(slots=True)
class _Part:
    """What one XML member holds. Rows and columns count from 1."""

    row: int = 0
    column: int = 0
    height: int = 0
    width: int = 0
    cell_type: str = ""
    has_formula: bool = False
    text: list[str] = field(default_factory=list)
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    filled_cells: int = 0
    # The size of each shared string, and the total size of the copies that this sheet's cells will hold.
    text_sizes: list[int] = field(default_factory=list)
    copied_bytes: int = 0
    declared_texts: int = 0
    # Sheet names and target paths, both keyed by relationship id.
    sheets: dict[str, str] = field(default_factory=dict)
    targets: dict[str, str] = field(default_factory=dict)
    element: str = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.element = name = name.rpartition(":")[2]
        if name == "c":
            self._start_cell(attributes)
        elif name == "f":
            self.has_formula = True
        elif name == "row":
            self.row = int(attributes.get("r", self.row + 1))
            self.column = 0
        elif name == "sst":
            self.declared_texts = int(attributes.get("uniqueCount", 0))
        elif name == "sheet":
            self.sheets |= {value: attributes["name"] for key, value in attributes.items() if key.endswith(":id")}
        elif name == "Relationship":
            self.targets[attributes["Id"]] = attributes["Target"]

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self.column += 1
        if "r" in attributes:
            if not (found := _REFERENCE.fullmatch(attributes["r"].upper())):
                raise ValueError(f"{attributes['r'][:20]!r} names no cell")
            self.column = sum((ord(letter) - ord("@")) * 26**at for at, letter in enumerate(reversed(found[1])))
            self.row = int(found[2])
        self.cell_type = attributes.get("t", "")
        self.has_formula = False
        self.element = "c"
        self.text = []

    def characters(self, text: str) -> None:
        if self.element in ("v", "t"):
            self.text.append(text)

    def end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if name == "si":
            self.text_sizes.append(len("".join(self.text).encode()))
            self.text = []
        elif name == "c" and (self.element != "c" or self.has_formula):
            self.height = max(self.height, self.row)
            self.width = max(self.width, self.column)
            self.filled_cells += 1
            if self.cell_type == "s" and self.text:
                index = int("".join(self.text))
                self.copied_bytes += self.text_sizes[index] if index < len(self.text_sizes) else 0
            if self.cell_type == "e" or (self.has_formula and not self.text and self.cell_type != "str"):
                self.faults[self.row, self.column] = "".join(self.text) or _NO_VALUE


def _refuse_doctype(*_: Any) -> None:
    raise ValueError("a part declares a document type")


def _scanned(member: IO[bytes], text_sizes: list[int]) -> _Part:
    part, parser = _Part(text_sizes=text_sizes), expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = part.start
    parser.EndElementHandler = part.end
    parser.CharacterDataHandler = part.characters
    parser.ParseFile(member)
    return part


def _parts(source: Source, limits: ReadLimits) -> dict[str, _Part]:
    """Scan the workbook's XML parts, and return those of the sheets, keyed by sheet name."""
    with zipfile.ZipFile(stream_of(source)) as archive:
        require_room(source, sum(entry.file_size for entry in archive.infolist()), limits)
        paths = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        if len(paths) != len(archive.namelist()):
            raise ValueError("two parts have one name")
        # calamine ignores declared sizes and reads parts that we do not scan, so verify every member's real size.
        for entry in archive.infolist():
            member = open_member(archive, entry)
            while member.read(CHUNK_BYTES):
                pass
        text_sizes: list[int] = []

        def scan(path: str) -> _Part:
            path = path.lower().lstrip("/")
            entry = archive.getinfo(paths[path if path.startswith("xl/") else f"xl/{path}"])
            return _scanned(open_member(archive, entry), text_sizes)

        targets = scan("_rels/workbook.xml.rels").targets
        texts = scan("sharedStrings.xml") if "xl/sharedstrings.xml" in paths else _Part()
        sheets = scan("workbook.xml").sheets
        if len({targets[key].lower() for key in sheets}) != len(set(sheets.values())):
            raise ValueError("two sheets have one name or one part")
        parts = {name: scan(targets[key]) for key, name in sheets.items()}
    require_room(source, _CELL_BYTES * max(texts.declared_texts, len(text_sizes)), limits)
    require_room(source, sum(part.copied_bytes for part in parts.values()), limits)
    return parts


def sheets_of(source: Source, limits: ReadLimits) -> Iterator[tuple[str, list[list[Any]]]]:
    """Yield each sheet's name and rows from A1 on. A cell with an error holds the error's text."""
    from python_calamine import CalamineWorkbook

    parts, size = _parts(source, limits), 0
    filled = sum(part.filled_cells for part in parts.values())
    for name, part in parts.items():
        size += part.height * (_ROW_BYTES + _CELL_BYTES * part.width)
        if size > _ALWAYS_ALLOWED_BYTES + _CELL_BYTES * _CELLS_PER_FILLED * filled:
            message = (
                f"Sheet {name[:40]!r} has cells as far off as row {part.height} and column {part.width}, "
                f"but under 1 in {_CELLS_PER_FILLED} up to there is filled."
            )
            remedy = "Delete the cells that lie far from the table."
            refuse(rules.LIMIT_ARCHIVE, Location(source.name, part.height, part.width), message, remedy)
    require_room(source, min(size, _CELL_BYTES * _CELLS_PER_FILLED * filled), limits)
    with CalamineWorkbook.from_filelike(stream_of(source)) as workbook:
        for name, part in parts.items():
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) if part.height else []
            rows += [[] for _ in range(part.height - len(rows))]
            for row in rows:
                row += [""] * (part.width - len(row))
            for (line, column), fault in part.faults.items():
                rows[line - 1][column - 1] = fault
            yield name, rows
