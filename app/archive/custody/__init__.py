"""Keep a catalog paired with its own blob store, and stop `gc` from deleting blobs that are still needed."""
