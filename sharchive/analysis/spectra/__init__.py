"""Power by degree, of one model or of several side by side."""
