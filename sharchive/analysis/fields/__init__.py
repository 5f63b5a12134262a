"""A model's physical quantities at points and on grids, with their errors and their cost."""
