"""Tudat's gravity tables."""
