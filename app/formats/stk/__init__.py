"""STK's gravity files."""
