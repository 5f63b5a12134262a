"""Magnetic models: Gauss coefficients g and h, stored as C and S."""
