"""The ICGEM format (.gfc), versions 1 and 2."""
