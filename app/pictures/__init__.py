"""PNG pictures of arrays, their colour scales, and their cache."""
