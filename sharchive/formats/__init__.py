"""Readers and writers. Every reader makes a Model and every writer takes one; `registry` lists them."""
