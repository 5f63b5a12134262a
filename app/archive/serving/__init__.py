"""Results computed from catalogued models on request: slices, fields, series and figures."""
