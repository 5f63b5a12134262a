"""Turn a set of files into models and reports: unpack, identify, pair and read."""
