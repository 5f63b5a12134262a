"""CHarm's tables."""
