"""Query parameters for evaluating a field: the library's request classes, plus model ids and versions."""

from pydantic import Field

from app.api.parameters import AtEpoch
from sharchive.analysis.fields.requests import FieldRequest, GridRequest, PointsRequest, TrackRequest
from sharchive.harmonics.parameters import Text, Version


class FieldParameters(FieldRequest, AtEpoch):
    minus: Text | None = Field(default=None, description="The id of a model to subtract.")
    minus_version: Version | None = None
    topography: Text | None = Field(default=None, description="For bouguer_disturbance: the id of the body's shape.")
    topography_version: Version | None = None

    def request(self) -> FieldRequest:
        """Return only the `FieldRequest` fields, so that all routes and pages share one cache key for a field."""
        return FieldRequest.model_construct(**{name: getattr(self, name) for name in FieldRequest.model_fields})

    def unused_notes(self) -> tuple[str, ...]:
        """Return a note for each version parameter that is given without its model id."""
        return tuple(
            f"{name}_version is ignored, because {name} is not given."
            for name in ("minus", "topography")
            if getattr(self, f"{name}_version") and not getattr(self, name)
        )

    @property
    def pinned(self) -> bool:
        others = ((self.minus, self.minus_version), (self.topography, self.topography_version))
        return bool(self.version and all(version or not id for id, version in others))


class PointOptions(TrackRequest, FieldParameters):
    pass


class PointParameters(PointsRequest, PointOptions):
    pass


class GridParameters(GridRequest, FieldParameters):
    pass
