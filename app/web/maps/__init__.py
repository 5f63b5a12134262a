"""Maps, and the routes of their pictures and tiles."""
