"""Commands that check and repair products, with no server or catalog."""

import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import options
from app.cli.flags import FACTS, hint_flags, hints_from, with_flags
from app.cli.options import print_findings
from sharchive.validation.report import CheckedProduct, passes, verdict_on

if TYPE_CHECKING:
    from sharchive.formats.repair.product import Repair


def _print_verdict(product: CheckedProduct, strict: bool) -> None:
    report = product["report"]
    counts = ", ".join(f"{count} {severity}" for severity, count in report["counts"].items() if count)
    verdict = "valid" if passes(report, strict) else "fails --strict" if report["valid"] else "invalid"
    print(f"{' + '.join(product['files'])}: {verdict}{f' ({counts})' if counts else ''}", file=sys.stderr, flush=True)


@with_flags(*hint_flags(FACTS))
def validate(
    paths: options.Paths,
    json: Annotated[bool, typer.Option("--json", help="Print what POST /validate would answer.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Let warnings fail too.")] = False,
    junit: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Write JUnit XML to this file, or with - to standard output.")
    ] = None,
    **flags: Any,
) -> None:
    """Report every fault. Exit 0 if all products are valid, 1 if not, 2 if nothing could be checked."""
    import orjson

    from app.settings import Settings
    from sharchive.formats.reading.product import Job
    from sharchive.formats.reading.read import read_all, sources_at, validation_of
    from sharchive.validation.junit import junit_xml

    prints_junit = str(junit) == "-"
    if prints_junit and json:
        raise typer.BadParameter("--json takes standard output. Give --junit a file.")
    if junit and junit.resolve() in {path.resolve() for path in paths}:
        raise typer.BadParameter(f"{junit} is to be checked, and would be overwritten.", param_hint="--junit")
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), hints_from(flags), Settings(), validating=True)
        located = [
            (validation_of(reading), [file.path for file in reading.product.files])
            for reading in read_all(sources_at(paths), job)
        ]
    products, file_paths = [product for product, _ in located], [own for _, own in located]
    verdict = verdict_on(products, strict)
    if prints_junit:
        print(junit_xml(products, strict, file_paths).decode(), end="")
    elif junit:
        junit.parent.mkdir(parents=True, exist_ok=True)
        junit.write_bytes(junit_xml(products, strict, file_paths))
    if json:
        print(orjson.dumps(verdict, option=orjson.OPT_INDENT_2).decode())
    for product in () if json or prints_junit else products:
        print_findings(product["report"])
        _print_verdict(product, strict)
    raise typer.Exit(0 if verdict["valid"] else 1)


def _save(repaired: "Repair", out: Path) -> None:
    targets = {out / file.name: file for file in repaired.files}
    for target in filter(Path.exists, targets):
        raise FileExistsError(f"{target} exists, and a repair overwrites nothing. Give -o another folder.")
    out.mkdir(parents=True, exist_ok=True)
    for target, file in targets.items():
        with target.open("xb") as stream:
            stream.writelines(file.chunks())


@with_flags(*hint_flags(("target", "kind", "normalization")))
def repair(
    paths: options.Paths,
    out: Annotated[Path, typer.Option("-o", "--out", file_okay=False, help="The folder for the repaired files.")],
    **flags: Any,
) -> None:
    """Mend counts, pointers, line ends and padding of PDS products. No value changes. Exit 1 if errors remain."""
    from app.settings import Settings
    from sharchive.formats.reading.product import Job
    from sharchive.formats.reading.read import read_all, sources_at, validation_of
    from sharchive.formats.repair import product as repairing

    valid = True
    with tempfile.TemporaryDirectory() as scratch:
        for reading in read_all(sources_at(paths), Job(Path(scratch), hints_from(flags), Settings())):
            product = validation_of(reading)
            if repaired := repairing.repair(reading):
                _save(repaired, out)
                product["report"] = repaired.report.to_dict()
            for change in repaired.changes if repaired else ():
                times = f" ({change.count} times)" if change.count > 1 else ""
                print(
                    f"{change.file}:{change.line or 0}: {change.what}{times}\n  - {change.before}\n  + {change.after}"
                )
            if not repaired:
                print(f"{product['files'][0]}: nothing has a certain fix, so nothing is written")
            print_findings(product["report"], severities=("fatal", "error", "warning"))
            _print_verdict(product, strict=False)
            valid &= product["report"]["valid"]
    raise typer.Exit(0 if valid else 1)
