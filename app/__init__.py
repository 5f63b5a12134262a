"""SHArchive: an archive, validator and converter for spherical-harmonic models."""

__version__ = "1.2.0"
