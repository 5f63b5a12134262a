"""Why an archive is opened, which decides what opening it may do."""

from enum import Enum, auto


class Purpose(Enum):
    # As FILL, with the queue ready from the start.
    SERVE = auto()
    FILL = auto()
    UPKEEP = auto()
    # These two decide for themselves which catalog the store belongs to.
    RESTORE = auto()
    CLAIM = auto()

    @property
    def creates(self) -> bool:
        return self in (Purpose.SERVE, Purpose.FILL, Purpose.RESTORE)

    @property
    def checks_store(self) -> bool:
        return self not in (Purpose.RESTORE, Purpose.CLAIM)
