"""Work on a stranger's files in a process of its own, so that a huge or hostile one cannot stall or kill the server."""

import asyncio
import os
import pickle
import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import anyio

from app.formats.reading.product import Job
from app.harmonics.errors import Impossible, TooMuch
from app.validation.limits import ReadLimits

R = TypeVar("R")
# `alarm` takes a C int.
_LONGEST_ALARM_SECONDS = 2**31 - 1


def portable(job: Job) -> Job:
    """Keep only the limits on reading. A server's limits are its settings, which hold its secrets too."""
    return replace(job, limits=ReadLimits(**job.limits.model_dump(include=set(ReadLimits.model_fields))))


async def run_apart(work: Callable[[], R], seconds: int, command: str) -> R:
    """Return what `work` does, or raise its refusal. It and its result are pickled. Cancelling this ends the child.

    `command` is the one that does the same work without a server.
    """
    pipe = asyncio.subprocess.PIPE
    # -P keeps a folder named `app` in the working directory from shadowing this package.
    child = await asyncio.create_subprocess_exec(sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe)
    try:
        with anyio.fail_after(seconds):
            output, _ = await child.communicate(pickle.dumps((work, seconds)))
    except TimeoutError:
        output = b""
    finally:
        if child.returncode is None:
            child.kill()
            # The request may have been cancelled, and its folder must outlast the child.
            with anyio.CancelScope(shield=True):
                await child.wait()
    if not output or child.returncode:
        raise TooMuch(
            f"The files could not be {command.removesuffix('e')}ed in {seconds} s (SHARCHIVE_MAX_VALIDATE_SECONDS) "
            f"and this server's memory. Use `sharchive {command}`."
        )
    answer = pickle.loads(output)
    if isinstance(answer, Exception):
        raise answer
    return answer


def main() -> None:
    os.nice(10)
    work, seconds = pickle.load(sys.stdin.buffer)
    # The limit holds even if the web process is killed meanwhile.
    signal.alarm(min(seconds, _LONGEST_ALARM_SECONDS))
    answer: object
    try:
        answer = work()
    except Impossible as refusal:
        answer = refusal
    except OSError as error:
        answer = OSError(error.errno or 0, "The scratch folder failed.")
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
