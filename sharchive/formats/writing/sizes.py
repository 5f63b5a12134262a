"""Estimate a download's size without reading a row, and refuse one that is too large."""

from dataclasses import replace

from sharchive.formats.writing.writer import Writer
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.errors import TooMuch
from sharchive.harmonics.model import ModelInfo

# A transform may add explicit rows for C00 and C20.
_SPELLED_OUT_ROWS = 2


def row_estimate(info: ModelInfo, dense: bool = False) -> int:
    """Return an upper bound on the number of rows of a model, which may be truncated, without reading any."""
    complete = packed_size(info.degree + 1)
    if dense:
        return complete
    return min(
        info.rows + _SPELLED_OUT_ROWS, (complete - packed_size(info.degree - info.order)) * max(1, len(info.waves))
    )


def estimated_size(info: ModelInfo, writer: Writer) -> int:
    if writer.fills_gaps:
        info = replace(info, rows=packed_size(info.degree + 1))
    return (
        row_estimate(info, writer.dense) * writer.row_bytes
        + packed_size(info.covariance_parameters) * writer.entry_bytes
    )


def require_size(info: ModelInfo, size: int, max_bytes: int | None) -> None:
    if max_bytes and size > max_bytes:
        # Rows grow with the square of the degree, and covariances with its fourth power.
        degree = int(info.degree * (max_bytes / size) ** (0.25 if info.has_covariance else 0.5) * 0.95)
        remedy = ", or covariance=false" if info.has_covariance else ""
        raise TooMuch(
            f"The download would have about {size} bytes, and the limit is {max_bytes}. "
            f"Ask for max_degree={degree} or less{remedy}, or take the original file."
        )
