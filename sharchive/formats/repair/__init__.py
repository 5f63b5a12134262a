"""Repair the faults of a PDS product that have one certain fix. No value changes."""
