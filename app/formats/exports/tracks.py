"""A table of points, as people save one, and the same table with a field's values beside its own columns."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.analysis.answers import Answer
from app.analysis.sites import Sites
from app.harmonics.errors import Impossible

_TITLES = {
    "lat": re.compile(r"(lat|latitude)(_?(deg|degrees?|degrees_north|n))?"),
    "lon": re.compile(r"(lon|long|lng|longitude)(_?(deg|degrees?|degrees_east|e))?"),
    "altitude_m": re.compile(r"(alt|altitude|h|height)(_(?P<unit>m|km))?"),
}
# A column that may place a point, in a way that is not understood, is never passed over as a remark.
_MAY_PLACE = re.compile(r"(lat|latitude|colat\w*|lon|long|longitude|alt|altitude|h|height|elev\w*|radius|r|z)(_.*)?")
_RANGES = {"lat": (-90, 90), "lon": (-360, 360), "altitude_m": (-1e8, 1e13)}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
_WIDE_ENCODINGS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXAMPLE = "The first line names the columns: lat, lon and, if wanted, altitude_m."


@dataclass(frozen=True, slots=True)
class Track:
    """`rows` are the cells as they came, but for the coordinates, which are plain numbers."""

    titles: list[str]
    rows: list[list[str]]
    sites: Sites
    notes: list[str]


def read_track(data: bytes) -> Track:
    """Read a table with a line of titles, or refuse it, naming the line at fault."""
    records = _records(_decoded(data))
    _, titles = next(records, (0, []))
    columns, metres, notes = _columns(titles)
    rows, numbers = [], []
    for line, cells in records:
        if len(cells) < len(titles) or any(cells[len(titles) :]):
            raise Impossible(
                f"Line {line} has {len(cells)} cells, and the titles {len(titles)}. Give each column one, and put "
                "quotes around a cell that holds the separator."
            )
        point = {"altitude_m": 0.0}
        for name, column in columns.items():
            point[name] = _number(cells[column], name, metres if name == "altitude_m" else 1.0, line)
            cells[column] = _plain(cells[column])
        rows.append(cells[: len(titles)])
        numbers.append([point[name] for name in _TITLES])
    if not rows:
        raise Impossible("The table has titles but no points. Add a line for each.")
    latitude, longitude, altitude = np.array(numbers).T
    return Track(titles, rows, Sites.points(latitude, longitude, altitude), notes)


def track_csv(found: Answer, track: Track | None) -> bytes:
    """Return the points' own columns, and then the values and any sigmas."""
    if track:
        titles, rows = track.titles, [[_as_text(cell) for cell in row] for row in track.rows]
    else:
        sites = found.sites
        titles, rows = list(_TITLES), np.hstack([sites.latitude_deg, sites.longitude_deg, sites.height_m]).tolist()
    columns = found.columns()
    own = [_as_text(f"input_{title}" if title in columns else title) for title in titles]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*own, *columns])
    values = np.column_stack(list(columns.values())).tolist()
    writer.writerows([*row, *numbers] for row, numbers in zip(rows, values, strict=True))
    return text.getvalue().encode()


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _WIDE_ENCODINGS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        raise Impossible("The points are no text table. Save them as CSV, in UTF-8.")
    return text


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the titles and each row with its line. Remarks that begin with # may stand before the titles."""
    lines = io.StringIO(text.rstrip("\x1a"), newline=None).readlines()
    first = next((at for at, line in enumerate(lines) if _may_be_titles(line)), len(lines))
    lines = lines[first:]
    if not lines:
        return
    lines[0] = lines[0].lstrip("# ")
    separator = max("\t;,|", key=lines[0].count)
    if separator not in lines[0]:
        separator, lines = " ", [line.replace("\t", " ").strip() + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            is_remark = len(cells) > 0 and cells[0].startswith("#") and not any(map(_NUMBER.fullmatch, cells[1:]))
            if any(cells) and not is_remark:
                yield first + reader.line_num, cells
    except csv.Error as fault:
        raise Impossible(f"Line {first + reader.line_num} is no CSV: {fault}. Check its quotes.") from None


def _may_be_titles(line: str) -> bool:
    """NumPy writes the titles as a remark."""
    if line.lstrip().startswith("#"):
        words = [_key(word) for word in re.split(r"[\s;,|]+", line)]
        return all(any(map(_TITLES[name].fullmatch, words)) for name in ("lat", "lon"))
    return bool(line.strip(" \t\n;,|")) and not re.fullmatch(r"sep=.\n", line)


def _key(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", title.lower()).strip("_")


def _columns(titles: list[str]) -> tuple[dict[str, int], float, list[str]]:
    """Return the column of each coordinate, the metres in a unit of the altitude, and notes."""
    columns: dict[str, int] = {}
    unit = "m"
    for column, title in enumerate(titles):
        for name, pattern in _TITLES.items():
            if match := pattern.fullmatch(_key(title)):
                if name in columns:
                    raise Impossible(f"Both {titles[columns[name]][:40]!r} and {title[:40]!r} give {name}. Rename one.")
                columns[name] = column
                unit = match.groupdict().get("unit", unit)
    if not {"lat", "lon"} <= columns.keys():
        raise Impossible(f"The table begins {','.join(titles)[:80]!r}. {_EXAMPLE} With curl, use --data-binary.")
    if "altitude_m" not in columns:
        unread = [title for at, title in enumerate(titles) if at not in columns.values()]
        if doubtful := next((title for title in unread if _MAY_PLACE.fullmatch(_key(title))), None):
            raise Impossible(f"{doubtful[:40]!r} may be a height. Call it altitude_m or altitude_km, or rename it.")
        return columns, 1.0, ["The table has no altitude_m, so the points lie at 0."]
    notes = [] if unit else [f"The column {_key(titles[columns['altitude_m']])} is taken as altitude in metres."]
    return columns, 1000.0 if unit == "km" else 1.0, notes


def _plain(number: str) -> str:
    return number.replace("−", "-").replace(",", ".").lower().replace("d", "e")


def _number(cell: str, name: str, factor: float, line: int) -> float:
    if not _NUMBER.fullmatch(cell.replace("−", "-")):
        raise Impossible(f"Line {line}: {name} is {cell[:40]!r}, which is no number. Write one such as -12.5.")
    if name == "altitude_m" and _GROUPED.fullmatch(cell):
        raise Impossible(f"Line {line}: the comma in {cell} may mark thousands or decimals. Write it with a point.")
    value, (low, high) = float(_plain(cell)) * factor, _RANGES[name]
    if not low <= value <= high:
        raise Impossible(f"Line {line}: {name} is {value:g}, outside {low:g} to {high:g}.")
    return value


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(cell) else cell
