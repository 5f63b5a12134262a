"""Turn SHADR's sparse covariance table, in either triangle, into a matrix."""

import numpy as np

from sharchive.formats.facts.claims import Claims
from sharchive.formats.shadr.layout import COVARIANCE_PAIRS
from sharchive.formats.text.scan import Columns
from sharchive.harmonics.covariance import Entries, Parameters, SparseCovariance, parameter_name
from sharchive.harmonics.tables import Coefficients, triangle_position
from sharchive.validation import physics, rules
from sharchive.validation.report import Location, Report
from sharchive.validation.rows import Located


def read_covariance(columns: Columns, table: Located[Coefficients], claims: Claims, report: Report) -> SparseCovariance:
    rows, lines = table.rows, columns["line"]
    indices, positions = columns["indices"].astype(np.int64), rows.position
    pairs = np.stack([triangle_position(indices[:, at], indices[:, at + 1]) for at in (0, 2)])
    if not (known := np.isin(pairs, positions).all(axis=0)).all():
        at = int(np.argmin(known))
        message = f"The covariance row {tuple(indices[at].tolist())} names a coefficient that has no row."
        report.stop(rules.DATA_NAMES.at(Location(table.file, int(lines[at]), 1), message, occurrences=(~known).sum()))

    # A parameter's key is twice its coefficient's row, plus one for S. S(n,0) is not a parameter.
    held = np.searchsorted(positions, pairs)
    left, right = (np.concatenate([2 * held[side] + pair[side] for pair in COVARIANCE_PAIRS]) for side in (0, 1))
    real = ~((left % 2 == 1) & (rows.order[left // 2] == 0)) & ~((right % 2 == 1) & (rows.order[right // 2] == 0))
    values, lines = columns["values"].T.ravel()[real], np.tile(lines, 4)[real]
    keys, where = np.unique_inverse(np.stack([left[real], right[real]]))
    high, low = where.max(axis=0).astype(np.int32), where.min(axis=0).astype(np.int32)
    names = [parameter_name("CS"[key % 2], rows.degree[key // 2], rows.order[key // 2]) for key in keys.tolist()]

    # A variance that the table leaves out is the square of the coefficient's sigma.
    absent = np.setdiff1d(np.arange(len(keys)), high[high == low]).astype(np.int32)
    sigmas = np.zeros((2, len(rows))) if rows.sigma_c is None else np.array([rows.sigma_c, rows.sigma_s])
    high, low, lines = np.append(high, absent), np.append(low, absent), np.append(lines, np.zeros_like(absent))
    values = np.append(values, sigmas[keys[absent] % 2, keys[absent] // 2] ** 2)

    by_position = np.argsort(triangle_position(high, low), kind="stable")
    entries = Entries(high, low, values).take(by_position)
    repeats = np.append(False, (np.diff(entries.row) == 0) & (np.diff(entries.column) == 0))
    conflicts = repeats & ~np.isclose(entries.value, np.roll(entries.value, 1), rtol=1e-12, atol=0)
    if conflicts.any():
        at = int(np.argmax(conflicts))
        message = f"The covariance of {names[entries.row[at]]} and {names[entries.column[at]]} has two values."
        location = Location(table.file, int(lines[by_position[at]]), 1)
        report.stop(rules.DATA_DUPLICATE.at(location, message, occurrences=conflicts.sum()))
    entries = entries.take(~repeats)
    covariance = SparseCovariance(Parameters(names), entries)
    report.extend(physics.check_entries(covariance, entries, Location(table.file, int(columns["line"][0]), 1)))
    report.extend(physics.check_sigmas(covariance, table))
    if len(entries) < len(names) * (len(names) + 1) // 2:
        claims.details.covariance_note = "The product's covariance table is sparse; entries that it leaves out are 0."
    return covariance
