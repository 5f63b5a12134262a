"""Findings, reports, the catalogue of rules, and the checks that hold for any model."""
