"""The correlation matrix on a model's page: its picture, and which parameter each row and column is."""

from dataclasses import dataclass

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import figures
from app.web.charts import plots
from app.web.rendering import api, link
from sharchive.harmonics.covariance import Parameters

# The minimum distance between ticks, in percent: one line of text on a phone.
_MIN_TICK_GAP = 7


@dataclass(frozen=True, slots=True)
class Matrix:
    """`names` are in the picture's order. `source` is the API URL for exact values; append `parameters` to it."""

    src: str
    source: str
    names: list[str]
    ticks: list[plots.Tick]
    bar: plots.ColourBar
    notes: tuple[str, ...]


def matrix_view(archive: Archive, entry: Entry) -> Matrix:
    picture, base = figures.correlations(archive, entry), f"/models/{entry.info.id}"
    covariance = entries.load(archive, entry).covariance
    assert covariance is not None
    known = covariance.parameters
    shown = known.take(known.by_degree()[: figures.CORRELATION_ROWS])
    return Matrix(
        src=link(f"{base}/correlations.png", version=entry.version),
        source=api(f"{base}/covariance", version=entry.version, correlation=True),
        names=shown.names,
        ticks=_ticks(shown),
        bar=plots.colour_bar(picture),
        notes=picture.notes,
    )


def _ticks(shown: Parameters) -> list[plots.Tick]:
    """Label the first parameter of each degree where there is room, and further ones within a long degree."""
    ticks: list[plots.Tick] = []
    for row, name in enumerate(shown.names):
        at = round(100 * (row + 0.5) / len(shown), 3)
        begins_degree = not shown.is_harmonic[row] or shown.degree[row] != shown.degree[row - 1]
        if not ticks or at - ticks[-1][0] >= _MIN_TICK_GAP * (1 if begins_degree else 3):
            ticks.append((at, name))
    return ticks
