"""What the archive adds to `sharchive.analysis.series`: the catalog, owners, limits and the cache."""
