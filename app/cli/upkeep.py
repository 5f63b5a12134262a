"""Maintenance commands: verify, gc, backup, restore, claim and reindex."""

from pathlib import Path
from typing import Annotated

import typer

from app.archive.purpose import Purpose
from app.cli.opening import open_archive

_MENDING = "To mend an original, ingest the same file again. To mend a derived blob, run `sharchive reindex`."


def verify() -> None:
    """Hash every blob again and compare it with the catalog. Exit 1 if any is missing or damaged."""
    from app.archive.upkeep.verify import verify as verify_blobs

    results = list(verify_blobs(open_archive(Purpose.UPKEEP)))
    faults = list(filter(None, results))
    print(*faults, f"{len(results)} blobs checked, {len(faults)} faulty.", sep="\n")
    raise typer.Exit(1 if faults else 0)


def gc(dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count.")] = False) -> None:
    """Remove blobs that no model and no pending upload needs."""
    from app.archive.upkeep.gc import collect_garbage

    count, size = collect_garbage(open_archive(Purpose.UPKEEP), dry_run)
    print(f"{count} blobs of {size} bytes {'would be' if dry_run else 'were'} removed.")


def backup(folder: Path) -> None:
    """Copy the catalog and its blobs into FOLDER while the archive serves. Exit 1 if the store had a damaged blob."""
    from app.archive.upkeep.backup import back_up

    saved = back_up(open_archive(Purpose.UPKEEP), folder)
    for damage in saved.damage:
        print(damage.message)
    print(f"{folder} holds the catalog and {saved.blobs} blobs.")
    if lost := sum(damage.is_lost for damage in saved.damage):
        print(f"It lacks the {lost} with no good copy. {_MENDING}")
    raise typer.Exit(1 if any(damage.in_source for damage in saved.damage) else 0)


def restore(folder: Path) -> None:
    """Fill an empty archive from a backup, on either database and either store. Exit 1 if a blob has no good copy."""
    from app.archive.upkeep.restore import restore as restore_snapshot
    from app.archive.upkeep.snapshot import read_snapshot

    snapshot = read_snapshot(folder)
    restored = restore_snapshot(open_archive(Purpose.RESTORE), snapshot)
    for damage in restored.damage:
        print(damage.message)
    print(f"{restored.versions} model versions were restored.")
    if restored.newer_blobs:
        print(f"The store has {restored.newer_blobs} more blobs than the backup. gc waits for `sharchive claim`.")
    if lost := sum(damage.is_lost for damage in restored.damage):
        print(f"All rows are back, and all blobs but the {lost} with no good copy, which cannot be served. {_MENDING}")
    raise typer.Exit(1 if lost else 0)


def claim(yes: Annotated[bool, typer.Option("--yes", help="Do it. Otherwise, only count.")] = False) -> None:
    """Declare that the store is this catalog's alone. After that, gc removes whatever this catalog does not need."""
    from app.archive.upkeep.verify import compare_names

    archive = open_archive(Purpose.CLAIM)
    pairing = archive.pairing
    missing, unneeded = compare_names(archive)
    print(f"{pairing.store_name} lacks {missing} needed blobs, and has {unneeded} that gc would remove.")
    if yes:
        pairing.claim()
        print(f"It now belongs to {pairing.catalog_name}.")
    else:
        print(f"Nothing was changed. Add --yes to give it to {pairing.catalog_name}.")


def reindex() -> None:
    """Derive every model again from its originals, and say which changed. Exit 1 if any had to be left."""
    from app.archive.upkeep.reindex import reindex as reindex_all

    counts = dict.fromkeys(("changed", "the same", "left as they were", "added"), 0)
    for outcome in reindex_all(open_archive(Purpose.UPKEEP)):
        if outcome.fault:
            counts["left as they were"] += 1
            summary = f"left as it was: {outcome.fault}"
        elif outcome.added:
            counts["added"] += 1
            summary = f"added: {outcome.added}"
        elif outcome.changes:
            counts["changed"] += 1
            summary = f"reindexed, changed: {'; '.join(outcome.changes)}"
        else:
            counts["the same"] += 1
            summary = "reindexed"
        print(f"{outcome.model_id} version {outcome.version}: {summary}", flush=True)
    print(f"Versions: {', '.join(f'{count} {name}' for name, count in counts.items())}.")
    raise typer.Exit(1 if counts["left as they were"] else 0)
