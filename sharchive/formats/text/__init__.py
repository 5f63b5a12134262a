"""Text tables of numbers, read and written by whole columns."""
