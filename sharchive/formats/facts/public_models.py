"""The table of well-known public models: where each is published, its checksum, and whom to credit."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from sharchive.formats.facts.credit import Credit

PUBLIC_MODELS = Path(__file__).with_name("public_models.toml")


@dataclass(frozen=True, slots=True)
class PublicModel:
    """`sha256` is of the file at `url`. `other_sha256` are of other files that hold the same model."""

    id: str
    target: str
    kind: str
    degree: int
    url: str
    sha256: str
    other_sha256: tuple[str, ...] = ()
    credit: Credit = field(default_factory=Credit)

    @property
    def format(self) -> str:
        return "icgem" if self.url.endswith(".gfc") else "shadr"


def _model(site: dict[str, Any], entry: dict[str, Any]) -> PublicModel:
    credit = Credit(
        title=entry.get("title"),
        aliases=tuple(entry.get("aliases", ())),
        authors=tuple(entry.get("authors", ())),
        citation=entry.get("citation"),
        doi=entry.get("doi"),
    )
    return PublicModel(
        id=entry["id"],
        target=site["target"].upper(),
        kind=entry["kind"],
        degree=entry["degree"],
        url=site["url"] + entry["path"],
        sha256=entry["sha256"],
        other_sha256=tuple(entry.get("other_sha256", ())),
        credit=credit,
    )


def parse_table(text: str) -> list[PublicModel]:
    return [_model(site, entry) for site in tomllib.loads(text)["site"] for entry in site["models"]]


@cache
def built_in() -> list[PublicModel]:
    return parse_table(PUBLIC_MODELS.read_text(encoding="utf-8"))
