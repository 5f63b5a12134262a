"""What a writer declares, how a model is fitted to it, and the streams that writers share."""
