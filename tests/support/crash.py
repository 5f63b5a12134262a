"""Run `sharchive` with a kill -9 planted in it. CRASH is `before:module:function` or `after:...`.

With CRASH_ON, only a call whose first argument is a product with that file name kills.
"""

import importlib
import os
import signal

from app.cli.main import main

when, module, path = os.environ["CRASH"].split(":")
*owners, name = path.split(".")
owner = importlib.import_module(module)
for part in owners:
    owner = getattr(owner, part)
original = getattr(owner, name)


def planted(*arguments, **keywords):
    if "CRASH_ON" in os.environ and arguments[0].files[0].name != os.environ["CRASH_ON"]:
        return original(*arguments, **keywords)
    if when == "after":
        original(*arguments, **keywords)
    return os.kill(os.getpid(), signal.SIGKILL)


setattr(owner, name, planted)
main()
