"""From a heap of files to models and reports: unpack, identify, pair and read."""
