"""The API's routes. Each parses its parameters, calls the archive and returns."""
