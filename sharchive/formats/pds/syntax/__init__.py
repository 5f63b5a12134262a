"""Parse PDS3 and PDS4 labels into one tree."""
