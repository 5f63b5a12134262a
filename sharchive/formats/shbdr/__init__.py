"""The PDS Spherical Harmonics Binary Data Record."""
