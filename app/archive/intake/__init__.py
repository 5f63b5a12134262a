"""From an upload to a catalogued model or a report."""
