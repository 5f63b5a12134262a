"""Make a server's child processes run a few lines of Python in place of their work."""

import pickle
from functools import partial

from app.archive.intake import subprocess_runner
from tests.support.servers import wait_for


def run_in_children(monkeypatch, code):
    exchange, work = subprocess_runner._exchange, pickle.dumps(partial(exec, code, {}))
    monkeypatch.setattr(subprocess_runner, "_exchange", lambda _, *limits: exchange(work, *limits))


def sleeper(pid_file):
    return f"import os, pathlib, time; pathlib.Path({str(pid_file)!r}).write_text(str(os.getpid())); time.sleep(60)"


def pid_in(pid_file):
    return int(wait_for(lambda: pid_file.exists() and pid_file.read_text()))
