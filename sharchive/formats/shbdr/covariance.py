"""Decide the order of a SHBDR covariance's triangle, and check its entries."""

import re
from itertools import pairwise

import numpy as np

from sharchive.formats.pds.layout import ByteOrder
from sharchive.formats.reading.packed_covariance import PackedCovariance
from sharchive.formats.source import Source
from sharchive.harmonics.covariance import CHUNK_ENTRIES, Parameters, Triangle
from sharchive.harmonics.tables import Floats
from sharchive.validation import physics, rules
from sharchive.validation.report import Report

_TRIANGLES: tuple[Triangle, ...] = ("rows", "columns")


def _faults_in_sample(covariance: PackedCovariance) -> int:
    """Count non-positive variances, and correlations beyond 1 among the first and last parameters."""
    variances, size = covariance.diagonal(), len(covariance.parameters)
    sample = np.unique(np.r_[0 : min(size, 100), max(0, size - 100) : size])
    sigma = np.sqrt(np.where(variances[sample] > 0, variances[sample], np.inf))
    with np.errstate(all="ignore"):
        beyond = np.abs(covariance.block(sample, sample)) > np.outer(sigma, sigma) * physics.CORRELATION_SLACK
    return int((~(variances > 0)).sum() + beyond.sum() // 2)


def open_covariance(
    parameters: Parameters, source: Source, offset: int, byte_order: ByteOrder, prose: str, report: Report
) -> PackedCovariance:
    """Decide the triangle's order from the data; if both orders pass, from the prose, and then the specification."""
    both = {order: PackedCovariance(parameters, source, offset, byte_order, order) for order in _TRIANGLES}
    faults = {order: _faults_in_sample(covariance) for order, covariance in both.items()}
    said = [order for order in _TRIANGLES if re.search(rf"\b{order[:-1]}[- ]?(wise|order|major)", prose, re.IGNORECASE)]
    stated = said[0] if len(said) == 1 else None
    location = both["rows"].location()
    if faults["rows"] != faults["columns"] and (min(faults.values()) == 0 or not stated):
        chosen = min(_TRIANGLES, key=faults.__getitem__)
        if stated and stated != chosen:
            message = f"The label says that the triangle runs by {stated}, but only by {chosen} is it a covariance."
            report.add(rules.COVARIANCE_TRIANGLE.at(location, message))
    else:
        chosen = stated or "rows"
        # Below three parameters, the two orders are the same.
        if not stated and len(parameters) > 2:
            message = "Neither the values nor a label tell the triangle's order. It is read by rows, as specified."
            report.add(rules.COVARIANCE_TRIANGLE.at(location, message))
    return both[chosen]


def check_every_entry(covariance: PackedCovariance, variances: Floats, report: Report) -> None:
    """Stream the whole triangle once, a few matrix rows or columns at a time."""
    size, by_columns = len(variances), covariance.triangle == "columns"
    report.extend(physics.check_variances(covariance, variances, covariance.location()))
    sigma = np.sqrt(np.where(variances > 0, variances, np.inf))
    lengths = np.arange(1, size + 1) if by_columns else np.arange(size, 0, -1)
    starts = np.cumsum(lengths) - lengths
    groups = [0, *(np.flatnonzero(np.diff(starts // CHUNK_ENTRIES)) + 1).tolist(), size]
    for first, stop in pairwise(groups):
        raw = covariance.source.read(covariance.offset + 8 * int(starts[first]), 8 * int(lengths[first:stop].sum()))
        values = np.abs(np.frombuffer(raw, covariance.dtype))
        if not np.isfinite(values.max()):
            faulty = np.flatnonzero(~np.isfinite(values))
            location = covariance.location(int(starts[first] + faulty[0]))
            report.tally(rules.DATA_NUMBER.at(location, "A covariance is not finite.", occurrences=len(faulty)))
            continue
        for line in range(first, stop):
            partners = sigma[: line + 1] if by_columns else sigma[line:]
            entries = values[starts[line] - starts[first] :][: len(partners)]
            beyond = entries > partners * (sigma[line] * physics.CORRELATION_SLACK)
            if beyond.any():
                at = int(np.argmax(beyond))
                location, partner = covariance.location(int(starts[line]) + at), at if by_columns else line + at
                report.tally(physics.excess_correlation(covariance, line, partner, beyond.sum(), location))
