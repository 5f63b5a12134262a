"""The PDS Spherical Harmonics ASCII Data Record."""
