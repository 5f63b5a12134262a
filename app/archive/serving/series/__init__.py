"""Connect `sharchive.analysis.series` to the archive's catalog, owners, limits and cache."""
