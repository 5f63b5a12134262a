"""Collect what a product states about its model, and resolve gaps and conflicts in it."""
