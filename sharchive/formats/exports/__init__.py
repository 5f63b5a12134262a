"""Writers for propagator files, generic tables and arrays, grids and points."""
