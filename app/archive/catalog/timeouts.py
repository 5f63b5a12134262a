"""How long anything waits for the database or for another process, in seconds."""

from dataclasses import dataclass

CONNECT_SECONDS = 5
POOL_SECONDS = 15
STATEMENT_SECONDS = 30
# A migration may rewrite every row in one statement.
MIGRATION_SECONDS = 3600
# A writer or worker that is silent for this long is ended, so that another can take over within 30 s.
SILENCE_SECONDS = 20


@dataclass(frozen=True, slots=True)
class Waits:
    write_lock: float
    named_lock: float
    idle_write: float = SILENCE_SECONDS


# Commands and workers wait long enough for a frozen writer to be ended, or a migration, backup or `gc` to finish.
COMMAND_WAITS = Waits(write_lock=60, named_lock=600)
REQUEST_WAITS = Waits(write_lock=10, named_lock=10)
