"""HTTP handling for all routes and pages: limits, compression, preconditions, ranges, errors and metrics."""
