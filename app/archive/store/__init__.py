"""Blobs, the tables in them, and scratch space."""
