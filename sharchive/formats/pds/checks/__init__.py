"""Check a PDS label, by itself and against its data."""
