"""The HTML pages. Each shows data that the API also serves, and links to that JSON (its `twin`)."""
