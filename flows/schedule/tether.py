"""Child processes that end when their parent does, however it ends. As a program: tether.py MODULE ARGUMENT..."""

import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO

_GRACE_SECONDS = 8


@contextmanager
def tethered(
    module: str, *arguments: str, environment: Mapping[str, str], output: IO[bytes] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run `python -m module` for as long as the block. In a session of its own, it is out of the reach of Ctrl-C, so
    that the parent can stop its children in order."""
    child = subprocess.Popen(
        [sys.executable, "-P", __file__, module, *arguments],
        env={**os.environ, **environment},
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        start_new_session=True,
    )
    try:
        yield child
    finally:
        assert child.stdin
        child.stdin.close()
        try:
            child.wait(_GRACE_SECONDS + 2)
        finally:
            child.kill()
            child.wait()


def _follow_parent() -> None:
    """The parent holds the other end of standard input, and the system closes it even after kill -9."""
    os.read(0, 1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # being stopped is no error, whatever the libraries print
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_follow_parent, daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
