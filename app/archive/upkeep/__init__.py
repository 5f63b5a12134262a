"""What an operator runs: verify, gc, backup, reindex, mirror and the examples."""
