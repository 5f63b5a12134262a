"""Limits of the service. Each is a setting, SHARCHIVE_ and its name in upper case."""

from pydantic import Field

from sharchive.validation.limits import ReadLimits


class Limits(ReadLimits):
    max_upload_bytes: int = Field(default=8 << 30, ge=1, description="One upload. `sharchive ingest` has no limit.")
    max_upload_files: int = Field(default=2000, ge=1, description="Files in one upload or validation.")
    max_validate_bytes: int = Field(
        default=512 << 20, ge=1, description="One validation without a token. It may unpack to four times this."
    )
    max_validations: int = Field(default=4, ge=1, description="Validations without a token at once, in one server.")
    max_validate_seconds: int = Field(default=300, ge=1, description="Time for one validation.")
    max_idle_seconds: int = Field(default=60, ge=1, description="How long a client may stop sending or reading.")
    max_queue_length: int = Field(default=1000, ge=1, description="Uploads that are queued or running.")
    max_attempts: int = Field(default=4, ge=1, description="Times that a product may end its worker before it fails.")
    max_outage_seconds: int = Field(
        default=3600, ge=0, description="How long a worker retries through an outage. `ingest` stops at 60 s."
    )
    max_response_bytes: int = Field(default=4 << 30, ge=1, description="Estimated size of a slice or download.")
    max_covariance_parameters: int = Field(default=2000, ge=1, description="Rows of a covariance block.")
    max_points: int = Field(default=10_000, ge=1, description="Points in one request.")
    max_grid_values: int = Field(
        default=7_000_000, ge=1, description="Values in a grid; 0.1 degrees gives 6.5 million."
    )
    max_series_values: int = Field(
        default=70_000_000, ge=1, description="Values in the grids of a whole series; 265 months at 0.5 degrees fit."
    )
    max_region_vertices: int = Field(default=100_000, ge=4, description="Vertices of a GeoJSON region.")
    max_region_bytes: int = Field(default=16 << 20, ge=1, description="GeoJSON that is posted, with all its features.")
    max_synthesis_degree: int = Field(default=2700, ge=2, description="Degree to which points and grids are summed.")
    max_synthesis_work: int = Field(
        default=30_000_000_000, ge=1, description="Units of work in one request; docs/fields.md defines them."
    )
    max_partials: int = Field(
        default=20_000_000, ge=1, description="Parameters of a covariance, times the rings or points that it goes to."
    )
    max_heavy_requests: int = Field(
        default=2, ge=1, description="Slow computations at once, in one server. Slow pages have as many slots."
    )
    max_waiting_requests: int = Field(
        default=200, ge=1, description="Requests that wait for those slots, and long answers being sent, before a 503."
    )
    max_held_bytes: int = Field(
        default=256 << 20, ge=1, description="Answers and posted bodies that one server keeps in memory for clients."
    )
    max_cache_bytes: int = Field(
        default=64 << 20, ge=0, description="Maps, spectra and series kept by one server, in all its processes."
    )
