"""Commands that work on the archive that the settings name, whether or not a server is running."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.archive.purpose import Purpose
from app.cli import options
from app.cli.options import hints_from, print_findings, progress_bar

if TYPE_CHECKING:
    from app.archive.archive import Archive

token = typer.Typer(no_args_is_help=True, help="Give each producer a named token.")
examples = typer.Typer(no_args_is_help=True, help="Add or remove the synthetic example models.")
_MENDING = "To mend an original, ingest the same file again. To mend a derived blob, run `sharchive reindex`."


def _archive(purpose: Purpose) -> "Archive":
    from app.settings import Settings

    return Settings().open_archive(purpose)


def _print_result(result: dict[str, Any]) -> None:
    from app.validation.rules import MODEL_ID

    model = f" as {result['model_id']} version {result['version']}" if result["model_id"] else ""
    withdrawn = " (withdrawn)" if result.get("withdrawn") else ""
    print(f"{' + '.join(result['files'])}: {result['outcome']}{model}{withdrawn}")
    findings = result["report"]["findings"]
    shown = [one for one in findings if one["severity"] in ("fatal", "error") or one["rule"] == MODEL_ID.id]
    print_findings({"findings": shown})


def ingest(
    context: typer.Context,
    paths: options.Paths,
    strict: Annotated[bool, typer.Option("--strict", help="Reject a product that has any error.")] = False,
    id: options.Id = None,
    target: options.Target = None,
    kind: options.Kind = None,
    radius_m: options.Radius = None,
    gm_m3_s2: options.Gm = None,
    coefficient_unit: options.Unit = None,
    normalization: options.Normalization = None,
    tide_system: options.TideSystem = None,
    frame: options.Frame = None,
    keep_to_degree: options.KeepToDegree = None,
) -> None:
    """Put products of any size into the catalog. Exit 1 if any is rejected."""
    from rich.progress import MofNCompleteColumn

    from app.archive.intake.direct import ingest_sources
    from app.archive.intake.ingest import Delivery
    from app.formats.reading.read import sources_at

    delivery, rejected = Delivery("command line", hints_from(context), strict), 0
    with progress_bar(MofNCompleteColumn()) as bar:
        task = bar.add_task("Ingesting", total=None)
        for result, total in ingest_sources(_archive(Purpose.FILL), sources_at(paths), delivery):
            _print_result(result)
            rejected += result["outcome"] == "rejected"
            bar.update(task, total=total, advance=1)
    raise typer.Exit(1 if rejected else 0)


def mirror(
    list_only: Annotated[bool, typer.Option("--list", help="Show the models and download nothing.")] = False,
    target: Annotated[str | None, typer.Option(help="Take the models of this body.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Take every model.")] = False,
    table: Annotated[
        Path | None, typer.Option(exists=True, help="Another table of models than the built-in one.")
    ] = None,
) -> None:
    """Download well-known public models and ingest them. Exit 1 if any fails; the others go on."""
    import httpx
    from rich.progress import DownloadColumn, TransferSpeedColumn

    from app.archive.upkeep import mirror as mirroring
    from app.harmonics.bodies import target_name

    known = mirroring.read_table(table or mirroring.PUBLIC_MODELS)
    chosen = [model for model in known if not target or model.target == target_name(target)]
    if not (chosen and (list_only or target or everything)):
        raise typer.BadParameter(f"Give --list, --all, or --target {'|'.join(sorted({m.target for m in known}))}.")
    if list_only:
        for model in chosen:
            print(f"{model.target:<8} {model.id:<28} {model.kind:<11} degree {model.degree:<5} {model.url}")
        return
    archive, failed = _archive(Purpose.FILL), 0
    with (
        httpx.Client(follow_redirects=True, timeout=60) as client,
        progress_bar(DownloadColumn(), TransferSpeedColumn()) as bar,
    ):
        task = bar.add_task("", total=None)
        for model in chosen:
            bar.reset(task, description=model.id)
            try:
                result = mirroring.mirror(
                    archive, model, client, lambda done, total: bar.update(task, completed=done, total=total)
                )
                _print_result(result) if result else print(f"{model.id}: already here")
            except mirroring.MirrorFailed as error:
                print(f"{model.id}: failed: {error}", file=sys.stderr)
                failed += 1
    raise typer.Exit(1 if failed else 0)


def verify() -> None:
    """Hash every blob again and compare it with the catalog. Exit 1 if any is missing or damaged."""
    from app.archive.upkeep.verify import verify as verify_blobs

    results = list(verify_blobs(_archive(Purpose.UPKEEP)))
    faults = list(filter(None, results))
    print(*faults, f"{len(results)} blobs checked, {len(faults)} faulty.", sep="\n")
    raise typer.Exit(1 if faults else 0)


def gc(dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count.")] = False) -> None:
    """Remove blobs that no model and no pending upload needs."""
    from app.archive.upkeep.gc import collect_garbage

    count, size = collect_garbage(_archive(Purpose.UPKEEP), dry_run)
    print(f"{count} blobs of {size} bytes {'would be' if dry_run else 'were'} removed.")


def backup(folder: Path) -> None:
    """Copy the catalog and its blobs into FOLDER while the archive serves. Exit 1 if the store had a damaged blob."""
    from app.archive.upkeep.backup import back_up

    saved = back_up(_archive(Purpose.UPKEEP), folder)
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
    restored = restore_snapshot(_archive(Purpose.RESTORE), snapshot)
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

    archive = _archive(Purpose.CLAIM)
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
    for outcome in reindex_all(_archive(Purpose.UPKEEP)):
        if outcome.fault:
            counts["left as they were"] += 1
            told = f"left as it was: {outcome.fault}"
        elif outcome.added:
            counts["added"] += 1
            told = f"added: {outcome.added}"
        elif outcome.changes:
            counts["changed"] += 1
            told = f"reindexed, changed: {'; '.join(outcome.changes)}"
        else:
            counts["the same"] += 1
            told = "reindexed"
        print(f"{outcome.model_id} version {outcome.version}: {told}", flush=True)
    print(f"Versions: {', '.join(f'{count} {name}' for name, count in counts.items())}.")
    raise typer.Exit(1 if counts["left as they were"] else 0)


@token.command("create")
def create_token(name: str) -> None:
    """Print a new token. Only its hash is kept, so it is shown this once."""
    from app.archive import tokens

    print(tokens.create(_archive(Purpose.FILL), name))


@token.command("list")
def list_tokens() -> None:
    """Show who has had a token."""
    from app.archive import tokens

    for row in tokens.listed(_archive(Purpose.UPKEEP)):
        print(
            f"{row['name']}\tcreated {row['created_at']}\t"
            + (f"revoked {row['revoked_at']}" if row["revoked_at"] else "live")
        )


@token.command("revoke")
def revoke_token(name: str) -> None:
    """End a token at once."""
    from app.archive import tokens

    tokens.revoke(_archive(Purpose.UPKEEP), name)
    print(f"The token of {name} is revoked.")


@examples.command("add")
def add_examples() -> None:
    """Add three generated models, marked as synthetic."""
    from app.archive.upkeep import examples as generated

    generated.add_examples(_archive(Purpose.FILL))


@examples.command("remove")
def remove_examples() -> None:
    """Remove the generated models, and nothing else."""
    from app.archive.upkeep import examples as generated

    print(f"{generated.remove_examples(_archive(Purpose.UPKEEP))} example models were removed.")
