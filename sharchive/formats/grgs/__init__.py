"""The GRGS format of CNES, also called the GINS format."""
