"""Files of named columns or arrays: our own data downloads, those of pyshtools, and spreadsheets."""
