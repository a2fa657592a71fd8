"""One process imports the libraries for a whole run, and forks a process for each local job.

Importing them takes over a second, which is more than most jobs' work. A rule's command,
`job_client`, hands its job over and waits. Either side ends when the other does.
"""

import gc
import json
import os
import select
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from pension.pipeline.job import read_order
from pension.pipeline.job_client import ADDRESS_VARIABLE, MOST_STREAMS

# What libraries import at first use, by the library.
_LATER = {"xarray": ("dask.array", "dask.threaded")}


@contextmanager
def serving(first_steps: Sequence[str]) -> Iterator[None]:
    """Jobs that start meanwhile are forked, where that is safe. It imports those steps first."""
    with tempfile.TemporaryDirectory(prefix="pension") as private:
        server = _start(f"{private}/jobs", first_steps)
        try:
            yield
        finally:
            os.environ.pop(ADDRESS_VARIABLE, None)
            if server:
                server.communicate()  # which closes its input


def _start(address: str, steps: Sequence[str]) -> subprocess.Popen[bytes] | None:
    if sys.platform != "linux":  # other systems' libraries do not survive a fork
        return None
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:  # such as a path too long for a socket
            return None
        listener.listen(socket.SOMAXCONN)
        os.environ[ADDRESS_VARIABLE] = address
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *steps],
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # a fork keeps no other thread
        )


def _serve(listener: socket.socket, steps: list[str]) -> None:
    gc.disable()
    for step in ("pension.pipeline.job_process", *steps):
        _import(step)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client:
            _, streams, *_ = socket.recv_fds(client, 1, MOST_STREAMS)
            with suppress(OSError, ValueError), client.makefile() as request:
                arguments = json.loads(request.readline())
                _import(read_order(Path(arguments[-1]).parent)["modules"][0])
                if not os.fork():
                    listener.close()
                    _work_for(client, streams, arguments)
            for stream in streams:
                os.close(stream)
        _reap(os.WNOHANG)
    _reap(0)


def _import(module: str) -> None:
    with suppress(Exception):  # its job meets the same fault, and reports it
        import_module(module)
        for library in _LATER.keys() & sys.modules.keys():
            for later in _LATER[library]:
                import_module(later)
    gc.freeze()  # modules live to the end, so the collector need not search them


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _work_for(client: socket.socket, streams: list[int], arguments: list[str]) -> NoReturn:
    from pension.pipeline.job_process import main

    def end_with_client() -> None:
        with suppress(OSError):
            client.recv(1)
        os._exit(1)

    try:
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        threading.Thread(target=end_with_client, daemon=True).start()
        gc.enable()
        status = main(arguments)
        sys.stdout.flush()
        client.sendall(bytes([status]))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
    os._exit(0)  # which spares the run the unloading of every library
