"""Turn an upload into a catalogued model, or into a report of why it was rejected."""
