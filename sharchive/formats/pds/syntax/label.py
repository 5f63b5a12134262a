"""A parsed label: statements and objects, each with its location in the file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from sharchive.validation.report import LabelDocument, Location

NOT_GIVEN = ("", "N/A", "UNK", "UNKNOWN", "NULL", "NONE")


@dataclass(frozen=True, slots=True)
class Value:
    """A number, a text (dates and symbols too), or the values of a sequence or set."""

    data: "int | float | str | tuple[Value, ...]"
    unit: str | None = None
    quoted: bool = False

    def plain(self) -> Any:
        if isinstance(self.data, tuple):
            return [item.plain() for item in self.data]
        # JSON libraries do not support integers beyond 64 bits.
        data = str(self.data) if isinstance(self.data, int) and abs(self.data) >= 2**63 else self.data
        return {"value": data, "unit": self.unit} if self.unit else data

    def texts(self) -> list[str]:
        if isinstance(self.data, tuple):
            return [text for item in self.data for text in item.texts()]
        return [" ".join(str(self.data).split())]


@dataclass(frozen=True, slots=True)
class Statement:
    value: Value
    location: Location


@dataclass(frozen=True, slots=True)
class Pointer:
    """Where an object begins: in `file` (None: the label's own), at a record or byte counted from 1."""

    file: str | None
    start: int
    in_bytes: bool
    location: Location

    def offset(self, record_bytes: int | None) -> int | None:
        if self.in_bytes or self.start == 1:
            return self.start - 1
        return (self.start - 1) * record_bytes if record_bytes and record_bytes > 0 else None


@dataclass(slots=True)
class LabelObject:
    """The label's top level, an OBJECT or a GROUP. Names and keywords are upper case."""

    name: str
    location: Location
    statements: dict[str, Statement] = field(default_factory=dict)
    children: list["LabelObject"] = field(default_factory=list)

    def where(self, keyword: str) -> Location:
        return self.statements[keyword].location if keyword in self.statements else self.location

    def texts(self, keyword: str) -> list[str]:
        found = self.statements[keyword].value.texts() if keyword in self.statements else []
        return [text for text in found if text.upper() not in NOT_GIVEN]

    def text(self, keyword: str) -> str | None:
        return ", ".join(self.texts(keyword)) or None

    def word(self, keyword: str) -> str:
        """Return a value normalized for comparison: upper case, with `_` for a blank."""
        return (self.text(keyword) or "").upper().replace(" ", "_")

    def number(self, keyword: str) -> float | None:
        try:
            number = float(self.text(keyword) or "")
        except ValueError:
            return None
        return number if math.isfinite(number) else None

    def integer(self, keyword: str) -> int | None:
        number = self.number(keyword)
        return int(number) if number is not None and abs(number) < 2**53 and number.is_integer() else None

    def pointer(self, name: str) -> Pointer | None:
        """Read any of `5`, `5 <BYTES>`, `"F"`, `("F")`, `("F", 5)` and `("F", 5 <BYTES>)`."""
        statement = self.statements.get(f"^{name}")
        if not statement:
            return None
        parts = list(statement.value.data) if isinstance(statement.value.data, tuple) else [statement.value]
        file = parts.pop(0).texts()[0] if parts and isinstance(parts[0].data, str) else None
        start = parts[0] if parts else Value(1)
        if len(parts) > 1 or not (file or parts) or not isinstance(start.data, int) or start.data < 1:
            return None
        return Pointer(file, start.data, (start.unit or "").upper().startswith("BYTE"), statement.location)

    def walk(self) -> Iterator["LabelObject"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def find(self, name: str) -> "LabelObject | None":
        return next((found for found in self.walk() if found.name == name), None)

    def holder_of(self, keyword: str) -> "LabelObject":
        """Return the first object that has the keyword, or this one."""
        return next((found for found in self.walk() if keyword in found.statements), self)

    @property
    def columns(self) -> list["LabelObject"]:
        return [child for child in self.children if child.name == "COLUMN"]

    def plain(self) -> dict[str, Any]:
        """Return JSON: each keyword's value, and under each object's name a list of those objects."""
        found = {keyword: statement.value.plain() for keyword, statement in self.statements.items()}
        for child in self.children:
            key = child.name
            while key in self.statements:
                key = f"OBJECT:{key}"
            found.setdefault(key, []).append(child.plain())
        return found


@dataclass(slots=True)
class Label:
    """A PDS3 label, or a PDS4 label translated to PDS3 keywords. `length` is its size in bytes, up to END."""

    root: LabelObject
    text: str
    length: int
    pds4: bool = False
    attached: bool = False

    @property
    def file(self) -> str:
        return self.root.location.file

    def pointed_files(self, structures: bool = False) -> list[str]:
        """Return the names of the data files, or of the structure files, that the label points to."""
        names = []
        for holder in self.root.walk():
            for keyword, statement in holder.statements.items():
                if keyword.endswith(("STRUCTURE",) if structures else ("TABLE", "IMAGE")) and keyword[0] == "^":
                    names += [text for text in statement.value.texts()[:1] if not text.lstrip("-").isdigit()]
        return list(dict.fromkeys(names))

    def data_pointers(self) -> dict[str, Pointer]:
        """Return the well-formed pointers to tables and images, by the name of the object."""
        keys = ((holder, key) for holder in self.root.walk() for key in holder.statements if key[0] == "^")
        found = ((key[1:], holder.pointer(key[1:])) for holder, key in keys if key.endswith(("TABLE", "IMAGE")))
        return {name: pointer for name, pointer in found if pointer}

    def document(self) -> LabelDocument:
        return {"file": self.file, "text": self.text, "keywords": self.root.plain()}
