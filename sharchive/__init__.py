"""Read, check, transform, evaluate and write spherical-harmonic models of the planets."""

__version__ = "1.2.0"
