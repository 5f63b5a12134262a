"""Read a user's table of points, and write it back with a field's values added as columns."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from sharchive.analysis.fields.answers import Answer
from sharchive.analysis.summation.longitudes import FURTHEST_DEG, wrapped
from sharchive.analysis.summation.sites import Sites
from sharchive.formats.exports.track_lines import NUMBER, Heading, cells_of, find_heading, lines_of, rows_under
from sharchive.formats.exports.track_notes import UnreadColumn
from sharchive.harmonics.errors import Impossible, TooMuch

_TITLES = {
    "lat": re.compile(r"(lat|latitude)(_?(deg|degrees?|degrees_north|n))?"),
    "lon": re.compile(r"(lon|long|lng|longitude)(_?(deg|degrees?|degrees_east|e))?"),
    "altitude_m": re.compile(r"(alt|altitude|h|height)(_?(?P<unit>m|km))?"),
}
_RANGES = {"lat": (-90, 90), "lon": (-FURTHEST_DEG, FURTHEST_DEG), "altitude_m": (-1e8, 1e13)}
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)
# Blank lines and remarks take memory too.
_LINES_PER_POINT = 20
_FORMULA_STARTS = ("=", "+", "-", "@")
_CURL = "With curl, use --data-binary, which keeps the line ends."

Row = tuple[int, list[str]]


@dataclass(frozen=True, slots=True)
class Track:
    """`rows` are the cells as uploaded, except that the coordinates are rewritten as plain numbers."""

    titles: list[str]
    rows: list[list[str]]
    sites: Sites
    notes: list[str]
    unread: list[UnreadColumn]


def read_track(data: bytes, max_points: int | None = None) -> Track:
    """Read a table with a line of titles, or refuse it, naming the line at fault."""
    if max_points and max(data.count(b"\n"), data.count(b"\r")) > (most := _LINES_PER_POINT * max_points + 1000):
        raise TooMuch(f"The table has over {most} lines. Send at most {max_points} points (SHARCHIVE_MAX_POINTS).")
    lines, notes = lines_of(data)
    heading = _heading(lines)
    rows, gaps = _rows(heading, lines, max_points)
    columns, metres, column_notes = _columns(heading)
    unread = _unread(heading, rows[0][1], columns)
    for line, text in enumerate(lines[: heading.line - 1], 1):
        cells = cells_of(text, heading.separator)
        if all(columns[name] < len(cells) and NUMBER.fullmatch(cells[columns[name]]) for name in ("lat", "lon")):
            raise Impossible(f"Line {line} holds a point, above the titles on line {heading.line}. Put them first.")
    mark = _decimal_mark([cells[columns[name]] for _, cells in rows for name in ("lat", "lon")], heading.separator)
    numbers = []
    for line, cells in rows:
        point = {"altitude_m": 0.0}
        for name, column in columns.items():
            if name == "altitude_m":
                _refuse_thousands(cells[column], mark, line)
            point[name] = _number(cells[column], name, metres if name == "altitude_m" else 1.0, line)
            cells[column] = _plain(cells[column])
        numbers.append([point[name] for name in _TITLES])
    if heading.line > 1:
        notes.append(f"The titles are on line {heading.line}, and what stands above them is left out.")
    if gaps:
        notes.append(f"Empty lines and remarks among the points have no row: {len(gaps)}, from line {gaps[0]} on.")
    latitude, longitude, altitude = np.array(numbers).T
    sites = Sites.points(latitude, longitude, altitude)
    return Track(heading.titles, [cells for _, cells in rows], sites, column_notes + notes, unread)


def track_csv(found: Answer, track: Track | None) -> bytes:
    """Return the points' own columns, and then the values and any sigmas."""
    if track:
        titles, rows = track.titles, [[_formula_escaped(cell) for cell in row] for row in track.rows]
    else:
        sites = found.sites
        titles, rows = list(_TITLES), np.hstack([sites.latitude_deg, sites.longitude_deg, sites.height_m]).tolist()
    columns = found.columns()
    taken, prefix = set(titles), "input_"
    while any(prefix + name in taken for name in taken & columns.keys()):
        prefix += "input_"
    own = [_formula_escaped(prefix + title if title in columns else title) for title in titles]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*own, *columns])
    values = np.column_stack(list(columns.values())).tolist()
    writer.writerows([*row, *numbers] for row, numbers in zip(rows, values, strict=True))
    return text.getvalue().encode()


def _heading(lines: list[str]) -> Heading:
    def are_titles(cells: list[str]) -> bool:
        keys = set(map(_key, cells))
        return all(any(map(_TITLES[name].fullmatch, keys)) for name in ("lat", "lon"))

    if found := find_heading(lines, are_titles):
        return found
    line, text = next(((line, text.strip()) for line, text in enumerate(lines, 1) if text.strip()), (1, ""))
    fault = f"Line {line} is {text[:80]!r}" if text else "The table is empty"
    raise Impossible(
        f"{fault}, and no line names the columns. Begin with their titles: lat, lon and, if wanted, altitude_m. {_CURL}"
    )


def _rows(heading: Heading, lines: list[str], max_points: int | None) -> tuple[list[Row], list[int]]:
    """Return the rows, and the numbers of the blank or comment lines among them."""
    width = len(heading.titles)
    rows: list[Row] = []
    gaps = []
    for line, cells in rows_under(heading, lines):
        if not cells:
            gaps.append(line)
        elif len(cells) < width or any(cells[width:]):
            raise Impossible(
                f"Line {line} has {len(cells)} cells, and the titles {width}. Give each column one, and put "
                "quotes around a cell that holds the separator."
            )
        elif len(rows) == max_points:
            raise TooMuch(
                f"Line {line} holds point {len(rows) + 1}, and the limit is {max_points}. "
                "Send them in several requests, or use the command `sharchive points`."
            )
        else:
            rows.append((line, cells[:width]))
    if not rows:
        raise Impossible(f"Line {heading.line} has titles, but no points follow. Add a line for each. {_CURL}")
    return rows, [line for line in gaps if line < rows[-1][0]]


def _key(title: str) -> str:
    """Normalize a title. Letters of any script are kept, as they may name a unit or direction; º is a degree sign."""
    return re.sub(r"[\W_º]+", "_", unicodedata.normalize("NFC", title).lower()).strip("_")


def _columns(heading: Heading) -> tuple[dict[str, int], float, list[str]]:
    """Return the column of each coordinate, the metres in a unit of the altitude, and notes."""
    titles, place = heading.titles, f"Line {heading.line}"
    columns: dict[str, int] = {}
    unit = "m"
    for column, title in enumerate(titles):
        for name, pattern in _TITLES.items():
            if match := pattern.fullmatch(_key(title)):
                if name in columns:
                    other = titles[columns[name]]
                    raise Impossible(f"{place}: both {other[:40]!r} and {title[:40]!r} give {name}. Rename one.")
                columns[name] = column
                unit = match.groupdict().get("unit", unit)
    if "altitude_m" not in columns:
        return columns, 1.0, ["The table has no altitude_m, so the points lie at 0."]
    notes = [] if unit else [f"The column {_key(titles[columns['altitude_m']])} is taken as altitude in metres."]
    return columns, 1000.0 if unit == "km" else 1.0, notes


def _unread(heading: Heading, first_row: list[str], columns: dict[str, int]) -> list[UnreadColumn]:
    """Return the other columns. One that may be a height is refused if the table has no altitude."""
    cells = enumerate(zip(heading.titles, first_row, strict=True))
    unread = [UnreadColumn(title, _key(title), cell) for at, (title, cell) in cells if at not in columns.values()]
    doubtful = next((column.title for column in unread if column.may_be_height), None)
    if doubtful and "altitude_m" not in columns:
        raise Impossible(
            f"Line {heading.line}: {doubtful[:40]!r} may be a height. Call it altitude_m or altitude_km if it is the "
            "points' altitude, or else add a column altitude_m."
        )
    return unread


def _plain(number: str) -> str:
    return number.replace("−", "-").replace(",", ".").lower().replace("d", "e")


def _decimal_mark(coordinates: list[str], separator: str) -> str | None:
    """Return the coordinates' decimal mark. None for whole degrees with semicolons, where 1.500 may mean 1500."""
    text = "".join(coordinates)
    if "," in text:
        return ","
    return None if separator == ";" and "." not in text else "."


def _refuse_thousands(cell: str, decimal_mark: str | None, line: int) -> None:
    """Refuse 250,000 or 250.000 as ambiguous, unless the latitudes and longitudes use the same decimal mark."""
    match = _GROUPED.fullmatch(cell.replace("−", "-"))
    if match and match["mark"] != decimal_mark:
        raise Impossible(
            f"Line {line}: the {match['mark']!r} in {cell} may mark thousands or decimals. "
            "Write it with no mark for thousands, or add a 0 to its decimals."
        )


def _number(cell: str, name: str, factor: float, line: int) -> float:
    if not NUMBER.fullmatch(cell.replace("−", "-")):
        raise Impossible(f"Line {line}: {name} is {cell[:40]!r}, which is no number. Write one such as -12.5.")
    value, (low, high) = float(_plain(cell)) * factor, _RANGES[name]
    if not low <= value <= high:
        raise Impossible(f"Line {line}: {name} is {value:.12g}, outside {low:g} to {high:g}.")
    return wrapped(value) if name == "lon" else value


def _formula_escaped(cell: str) -> str:
    """Escape a cell that a spreadsheet would run as a formula. Leading blanks and tabs are already stripped."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) and not NUMBER.fullmatch(cell) else cell
