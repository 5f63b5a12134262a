"""Rules on what only a PDS4 label must do."""
