"""What a writer declares, how a model is adapted to its format, and the streaming helpers that writers share."""
