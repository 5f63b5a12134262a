"""The catalog, the blob store, ingestion and the worker."""
