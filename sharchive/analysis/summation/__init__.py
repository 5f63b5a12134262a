"""Sums of harmonics at points and on grids, independent of any physical quantity."""
