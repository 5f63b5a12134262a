"""Readers and writers. Every reader returns a Model and every writer takes one; `registry` lists them."""
