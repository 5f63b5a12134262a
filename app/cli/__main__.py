"""`python -m app.cli` is `sharchive`."""

from app.cli.main import main

main()
