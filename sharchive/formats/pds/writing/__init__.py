"""Write a PDS3 label, and name its data file."""
