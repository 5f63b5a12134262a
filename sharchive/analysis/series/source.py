"""The interface through which series processing reads its models, from an archive or from files."""

from collections.abc import Callable, Hashable, Iterator, Sequence, Sized
from dataclasses import dataclass
from typing import Protocol, TypeVar

from sharchive.analysis.fields.cost import Work
from sharchive.harmonics.model import Model, ModelInfo

S = TypeVar("S", bound=Sized)


@dataclass(frozen=True, slots=True)
class Input:
    """A technical note or model that a step uses. `key` finds it in its source, and `digest` changes with it."""

    key: int
    info: ModelInfo
    version: int
    digest: str
    owner: str = ""


class Cache(Protocol):
    """Keeps values up to `max_bytes` in all. A value's `len` is its size in bytes."""

    max_bytes: int

    def get(self, key: Hashable, make: Callable[[], S]) -> S: ...


class Source(Protocol):
    @property
    def cache(self) -> Cache: ...

    def models(self, keys: Sequence[int]) -> Iterator[Model]:
        """Yield the members or inputs with these keys, in this order."""

    def find(self, name: str, version: int | None, parameter: str) -> Input:
        """Return the input that a parameter names. Raise an error if there is none."""

    def distrust(self, inputs: Sequence[Input], owner: str) -> list[str]:
        """Return a warning for each input that the owner of a series does not trust."""

    def share_a_series(self, one: ModelInfo, other: ModelInfo) -> bool:
        """Tell whether two models are of one body and kind."""

    def require_work(self, degree: int, work: Work) -> None:
        """Raise an error if a computation would exceed a limit."""
