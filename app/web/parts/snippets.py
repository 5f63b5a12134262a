"""Code snippets that fetch and load a download, for the download builder to show."""

from sharchive.formats.tools.advice import Advice
from sharchive.formats.writing.download import Download

_READ_IN_PYTHON = {
    "icgem": ("pyshtools", 'model = pyshtools.SHGravCoeffs.from_file(path, format="icgem")'),
    "shtools": ("pyshtools", "model = pyshtools.SHGravCoeffs.from_file(path, errors=True)"),
    "csv": ("pandas", 'table = pandas.read_csv(path, float_precision="round_trip")'),
    "parquet": ("pandas", "table = pandas.read_parquet(path)"),
    "npz": ("numpy", "arrays = numpy.load(path)"),
    "netcdf": ("xarray", "dataset = xarray.open_dataset(path)"),
    "json": ("json", "columns = json.load(open(path))"),
}


def _fetching(url: str, download: Download, module: str = "") -> str:
    imports = "import urllib.request\n" + (f"import {module}\n" if module else "")
    return f'{imports}\nurl = "{url}"\npath, _ = urllib.request.urlretrieve(url, "{download.file_name}")\n'


def _for_any_tool(url: str, download: Download) -> str:
    info = download.export.model.info
    module, line = _READ_IN_PYTHON.get(download.writer.name, ("", ""))
    is_plain_gravity = info.kind == "gravity" and info.normalization == "4pi" and not info.valid_from
    if module == "pyshtools" and not is_plain_gravity:
        module = line = ""
    return (_fetching(url, download, module) + line).rstrip()


def snippets(url: str, download: Download, advice: Advice | None) -> dict[str, str]:
    """Return the snippets, keyed by language."""
    curl = {"curl": f"curl -fOJ '{url}'"}
    if advice is None:
        return curl | {"Python": _for_any_tool(url, download)}
    if advice.tool.language == "Python":
        return curl | {"Python": f"{_fetching(url, download)}\n{advice.lines(download)}"}
    return curl | {advice.tool.language: advice.lines(download)}
