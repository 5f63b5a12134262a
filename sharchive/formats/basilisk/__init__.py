"""The tables that we write for Basilisk."""
