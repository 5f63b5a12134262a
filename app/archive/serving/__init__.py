"""What is made of catalogued models on request: slices, fields, series and figures."""
