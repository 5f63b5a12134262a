"""Sums of harmonics at points and on grids. Nothing here knows what the sum stands for."""
