"""LOLA grids (GDR) and shot tables (RDR)."""
