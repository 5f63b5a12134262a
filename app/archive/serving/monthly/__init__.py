"""Catalogued series through the chain of corrections, and the answers that follow."""
