"""The model and its transforms. No I/O."""
