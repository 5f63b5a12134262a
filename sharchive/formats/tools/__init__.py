"""The programs that downloads are for: what each reads rightly, and the lines that load it."""
