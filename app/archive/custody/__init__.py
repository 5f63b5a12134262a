"""Keep a catalog and its store together, and `gc` away from whatever either still needs."""
