"""Find models by words and facets, and keep the index for that."""
