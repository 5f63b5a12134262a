"""HTTP for every route and page: limits, compression, conditions, ranges, errors and metrics."""
