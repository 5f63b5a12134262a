"""The JSON routes. A route parses its parameters, makes one archive call and returns."""
