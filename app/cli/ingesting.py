"""Commands that put models into an archive, whether or not a server is running."""

import gc
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from app.archive.purpose import Purpose
from app.cli import options
from app.cli.flags import hint_flags, hints_from, with_flags
from app.cli.opening import open_archive
from app.cli.options import print_findings, print_result, progress_bar
from sharchive.formats.reading.product import Hints

examples = typer.Typer(no_args_is_help=True, help="Add or remove the synthetic example models.")


@with_flags(*hint_flags(Hints.model_fields))
def ingest(
    paths: options.Paths,
    strict: Annotated[bool, typer.Option("--strict", help="Reject a product that has any error.")] = False,
    **flags: Any,
) -> None:
    """Put products of any size into the catalog. Exit 1 if any is rejected."""
    # Imports create no garbage, so skip collection during them and freeze their objects to skip later scans.
    gc.disable()
    from rich.progress import MofNCompleteColumn

    from app.archive.catalog.history import COMMAND_LINE
    from app.archive.intake import notices
    from app.archive.intake.direct_ingest import ingest_sources
    from app.archive.intake.ingest import Delivery
    from sharchive.formats.reading.read import sources_at

    gc.freeze()
    gc.enable()
    delivery, rejected = Delivery(COMMAND_LINE, hints_from(flags), strict), 0
    with progress_bar(MofNCompleteColumn()) as bar:
        task = bar.add_task("Ingesting", total=None)
        for result, total in ingest_sources(open_archive(Purpose.FILL), sources_at(paths), delivery):
            print_result(result)
            print_findings({"findings": [one for one in result["report"]["findings"] if one.rule in notices.RULES]})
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
    from sharchive.harmonics.bodies import target_name

    known = mirroring.read_table(table) if table else mirroring.read_table()
    chosen = [model for model in known if not target or model.target == target_name(target)]
    if not (chosen and (list_only or target or everything)):
        raise typer.BadParameter(f"Give --list, --all, or --target {'|'.join(sorted({m.target for m in known}))}.")
    if list_only:
        for model in chosen:
            print(f"{model.target:<8} {model.id:<28} {model.kind:<11} degree {model.degree:<5} {model.url}")
        return
    archive, failed = open_archive(Purpose.FILL), 0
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
                print_result(result) if result else print(f"{model.id}: already here")
            except mirroring.MirrorFailed as error:
                print(f"{model.id}: failed: {error}", file=sys.stderr)
                failed += 1
    raise typer.Exit(1 if failed else 0)


@examples.command("add")
def add_examples() -> None:
    """Add generated models and a monthly series with its corrections, all marked as synthetic."""
    from app.archive.upkeep import examples as generated

    generated.add_examples(open_archive(Purpose.FILL))


@examples.command("remove")
def remove_examples() -> None:
    """Remove the generated models, and nothing else."""
    from app.archive.upkeep import examples as generated

    print(f"{generated.remove_examples(open_archive(Purpose.UPKEEP))} example models were removed.")
