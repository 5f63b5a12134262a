"""The database: its tables, a model's versions, and search."""
