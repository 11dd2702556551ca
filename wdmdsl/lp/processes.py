"""Running one of our own modules in a process of its own."""

import os
import subprocess
import sys


def start_module(
    module: str, *arguments: str, streams: int, errors: int | None = None
) -> "subprocess.Popen[bytes]":
    """It imports from where this process does. `streams` is for its input and its output."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return subprocess.Popen(command, stdin=streams, stdout=streams, stderr=errors, env=environment)
