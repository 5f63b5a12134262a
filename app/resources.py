"""Find the folders that ship beside the code."""

from pathlib import Path


def resource_folder(name: str) -> Path:
    """Return `templates` or `migrations`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name
