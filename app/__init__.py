"""The SHArchive service: an archive, its API, its pages and its commands, on top of the package `sharchive`."""
