"""Magnetic models: Gauss coefficients g and h, held as C and S."""
