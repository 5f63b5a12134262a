"""Carry a model's sigmas or covariance over to the quantities that it gives."""
