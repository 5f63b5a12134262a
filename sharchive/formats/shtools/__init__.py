"""The text files of SHTOOLS and pyshtools."""
