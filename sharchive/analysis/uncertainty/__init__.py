"""Propagate a model's sigmas or covariance to the quantities computed from it."""
