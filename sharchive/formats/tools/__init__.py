"""The programs that people load downloads into: what each reads correctly, and a code snippet for it."""
