"""Goddard's `sha.` files."""
