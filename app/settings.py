"""All settings. Each is an environment variable: SHARCHIVE_ and the name in upper case."""

from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.archive.limits import Limits
from app.archive.purpose import Purpose

if TYPE_CHECKING:
    from app.archive.archive import Archive


class Locations(BaseSettings):
    data_dir: Path = Field(default=Path("data"), description="Holds scratch files, and by default everything else.")
    database_url: str | None = Field(
        default=None, description="`postgresql://USER:PASSWORD@HOST/NAME`. If unset, SQLite in the data folder."
    )
    blob_url: str | None = Field(
        default=None, description="A folder or `s3://BUCKET/PREFIX`. If unset, `blobs` in the data folder."
    )
    api_token: SecretStr | None = Field(
        default=None, description="The operator's token. If unset, one is made and kept in the data folder."
    )


class Settings(Limits, Locations):
    model_config = SettingsConfigDict(env_prefix="SHARCHIVE_", env_ignore_empty=True)

    def open_archive(self, purpose: Purpose = Purpose.SERVE) -> "Archive":
        # Imported here, so that `validate` and `convert` start without the database libraries.
        from app.archive.archive import Archive

        return Archive(self.data_dir, self.database_url, self.blob_url, self, purpose)
