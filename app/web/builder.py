"""The download builder: it offers what is possible, and says what would be lost."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from app.api.context import Site
from app.api.parameters import DownloadParameters
from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving import figures, slices
from app.formats.registry import WRITERS
from app.formats.writing.fitting import find_writer, obstacle
from app.formats.writing.writer import Writer
from app.harmonics.epochs import iso
from app.harmonics.errors import Impossible
from app.harmonics.model import ModelInfo
from app.web.rendering import api, render

router = APIRouter()
_READ_IN_PYTHON = {
    "icgem": ("pyshtools", 'model = pyshtools.SHGravCoeffs.from_file(path, format="icgem")'),
    "shtools": ("pyshtools", "model = pyshtools.SHGravCoeffs.from_file(path, errors=True)"),
    "csv": ("pandas", 'table = pandas.read_csv(path, float_precision="round_trip")'),
    "parquet": ("pandas", "table = pandas.read_parquet(path)"),
    "npz": ("numpy", "arrays = numpy.load(path)"),
    "netcdf": ("xarray", "dataset = xarray.open_dataset(path)"),
    "json": ("json", "columns = json.load(open(path))"),
}


class BuilderChoice(DownloadParameters):
    format: str = ""
    go: bool = False


def _offers(info: ModelInfo, writer: Writer) -> dict[str, list[Any]]:
    """Return the fields that apply, each with its choices if it has any."""
    convertible = info.normalization != "unknown" and info.kind != "tide"
    tides = info.target == "EARTH" and info.full_field and info.tide_system in ("zero_tide", "tide_free")
    normalizations = [name for name in writer.normalizations if name not in (info.normalization, "unknown")]
    fields: list[tuple[str, Any, list[Any]]] = [
        ("max_degree", True, []),
        ("max_order", True, []),
        ("normalization", convertible and normalizations, normalizations),
        ("epoch", info.time_variable, []),
        ("tide_system", tides, [name for name in ("zero_tide", "tide_free") if name != info.tide_system]),
        ("radius_m", info.kind == "gravity", []),
        ("gm_m3_s2", info.kind == "gravity", []),
        ("covariance", info.has_covariance and writer.covariance in ("on request", "by default"), [True, False]),
        ("byte_order", writer.binary_options, ["little", "big"]),
        ("triangle", writer.binary_options and info.has_covariance, ["rows", "columns"]),
    ]
    return {name: choices for name, applies, choices in fields if applies}


def _python(url: str, file_name: str, format: str, info: ModelInfo) -> str:
    module, line = _READ_IN_PYTHON.get(format, ("", ""))
    if module == "pyshtools" and (info.kind != "gravity" or info.normalization != "4pi" or info.valid_from):
        module = line = ""
    imports = "import urllib.request\n" + f"import {module}\n" * bool(module)
    return f'{imports}\nurl = "{url}"\npath, _ = urllib.request.urlretrieve(url, "{file_name}")\n{line}'.rstrip()


def builder_view(archive: Archive, entry: Entry, asked: BuilderChoice, base_url: str) -> dict[str, Any]:
    info = entry.info
    # At an epoch, rates have become a change, which more formats can hold.
    held = replace(info, rates_only=False) if asked.epoch else info
    writers = [writer for writer in WRITERS.values() if not obstacle(writer, held)]
    writer = find_writer(asked.format) if asked.format else writers[0]
    offers = _offers(info, writer)
    choice = {
        name: value
        for name in offers
        if (value := getattr(asked, name)) is not None and (not offers[name] or value in offers[name])
    }
    if info.degree > writer.max_degree:
        choice.setdefault("max_degree", writer.max_degree)
    if info.valid_from and writer.time != "all":
        choice.setdefault("epoch", figures.default_epoch(entry))
    choice |= {"format": writer.name, "version": entry.version} | (
        {"epoch": iso(choice["epoch"])} if "epoch" in choice else {}
    )
    view = {"writers": writers, "offers": offers, "choice": choice, "problem": None}
    query = DownloadParameters.model_validate(choice)
    try:
        download = slices.download(archive, entry, writer.name, query.transform(), query.options())
    except Impossible as refusal:
        return view | {"problem": str(refusal)}
    href = api(f"/models/{info.id}/download", {"format": writer.name} | choice)
    url = base_url.rstrip("/") + href
    python = _python(url, download.file_name, writer.name if "normalization" not in choice else "", info)
    return view | {"download": download, "href": href, "curl": f"curl -fOJ '{url}'", "python": python}


@router.get("/models/{id}/download")
async def builder_page(id: str, request: Request, site: Site, query: Annotated[BuilderChoice, Query()]) -> Response:
    def make() -> Response:
        entry = entries.find(site.archive, id, query.version)
        view = builder_view(site.archive, entry, query, str(request.base_url))
        if query.go and not view["problem"]:
            return RedirectResponse(view["href"], 303)
        return render(request, "download.html", api("/formats"), info=entry.info, builder=view)

    return await site.heavy.run(make)
