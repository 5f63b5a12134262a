"""The lines of a table of points: its encoding, its line of titles, its separator and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sharchive.harmonics.errors import Impossible

NUMBER = re.compile(r"[+-]?(\d++[.,]?\d*+|[.,]\d++)([eEdD][+-]?\d++)?", re.ASCII)
_WIDE_ENCODINGS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_SEPARATORS = "\t;,| "
_REMARK = re.compile(r"#+(\s|$)")
_MOST_LINES_ABOVE = 200
_LONGEST_TITLES = 100_000


@dataclass(frozen=True, slots=True)
class Heading:
    """The column titles, their separator, and their line number, counted from 1."""

    line: int
    separator: str
    titles: list[str]


def lines_of(data: bytes) -> tuple[list[str], list[str]]:
    """Return the lines, and a note if the encoding is a guess."""
    encoding = next((name for mark, name in _WIDE_ENCODINGS if data.startswith(mark)), "utf-8-sig")
    try:
        text, notes = data.decode(encoding), []
    except UnicodeDecodeError:
        text, notes = data.decode("cp1252", "replace"), ["The table is not UTF-8, and is read as Windows-1252."]
    if "\0" in text:
        raise Impossible("The points are no text table. Save them as CSV, in UTF-8.")
    return io.StringIO(text.rstrip("\x1a"), newline=None).readlines(), notes


def find_heading(lines: list[str], are_titles: Callable[[list[str]], bool]) -> Heading | None:
    """Return the last titles above the first numbers, since a caption may hold the same words.

    NumPy writes its titles as a comment, which is used if no other line has titles.
    """
    plain = remark = None
    for number, line in enumerate(lines[:_MOST_LINES_ABOVE], 1):
        line = line[:_LONGEST_TITLES]
        is_remark = line.lstrip().startswith("#")
        text = re.sub(r"^ *#+ *(?![#\t;,|])", "", line)
        readings = (Heading(number, separator, cells_of(text, separator)) for separator in _SEPARATORS)
        found = next((reading for reading in readings if are_titles(reading.titles)), None)
        if found and is_remark:
            remark = found
        elif found:
            plain = found
        elif (plain or remark) and not is_remark and any(map(NUMBER.fullmatch, re.split(r'[\s;,|"]+', line))):
            break
    return plain or remark


def cells_of(line: str, separator: str) -> list[str]:
    """Split one line into cells, tolerating unbalanced quotes."""
    reader = csv.reader([_tidied(line[:_LONGEST_TITLES], separator)], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def rows_under(heading: Heading, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row. An empty row or a comment has no cells."""
    tidied = (_tidied(line, heading.separator) for line in lines[heading.line :])
    reader = csv.reader(tidied, delimiter=heading.separator, skipinitialspace=True, strict=True)
    line = heading.line + 1
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            yield line, cells if any(cells) and not _is_remark(cells, lines[line - 1]) else []
            line = heading.line + reader.line_num + 1
    except csv.Error as fault:
        raise Impossible(f"Line {line} is no CSV: {fault}. Check its quotes.") from None


def _tidied(line: str, separator: str) -> str:
    return line.replace("\t", " ").strip() + "\n" if separator == " " else line


def _is_remark(cells: list[str], line: str) -> bool:
    """Detect a comment. A point named #3 is not one, nor is the #N/A that a spreadsheet writes for a missing number."""
    if len(cells) == 1:
        return cells[0].startswith("#")
    return bool(_REMARK.match(line.lstrip())) and not any(map(NUMBER.fullmatch, cells[1:]))
