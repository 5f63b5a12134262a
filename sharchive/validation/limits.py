"""Resource limits for reading an untrusted product."""

from pydantic import BaseModel, Field

ALWAYS_ALLOWED_BYTES = 16 << 20


class ReadLimits(BaseModel):
    max_archive_members: int = Field(default=10_000, ge=1, description="Files in all archives of one upload.")
    max_archive_depth: int = Field(default=4, ge=1, description="Archives within archives; a tar.gz counts as two.")
    max_expansion: int = Field(
        default=200, ge=1, description="Unpacked bytes per packed byte. The first 16 MiB are always allowed."
    )
    max_unpacked_bytes: int = Field(default=256 << 30, ge=1, description="All that one upload unpacks to.")
    max_memory_bytes: int = Field(
        default=3 << 30,
        ge=1,
        description="Memory of a server's child process that validates, converts or repairs. "
        "In any process, the most that a packed array, sheet or JSON file may expand to.",
    )
    max_label_bytes: int = Field(default=2 << 20, ge=1024, description="Size of a label or header.")
    max_label_depth: int = Field(default=32, ge=2, le=200, description="Nesting of a label's objects and values.")
    max_degree: int = Field(default=21_600, ge=1, le=99_999, description="Degree of a coefficient.")
    max_grid_degree: int = Field(default=1439, ge=1, description="Degree to which a gridded product is expanded.")
    max_findings: int = Field(default=500, ge=1, description="Findings listed in one report; the rest are counted.")
