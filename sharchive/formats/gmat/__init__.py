"""GMAT's potential files."""
