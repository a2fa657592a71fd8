"""One process imports the libraries for a whole run, and forks the workers that do its local jobs.

Importing them takes over a second, which is more than most jobs' work. So a rule's command,
`job_client`, hands its job over and waits. A worker then stays for the next job, which is often
another case of the same study, and can use the scenarios and the valuation that it still holds.
If a client ends before its job does, so does the worker.
"""

import gc
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from pension.cache import Cache
from pension.pipeline.job_client import ADDRESS_VARIABLE, MOST_STREAMS

# Snakemake does not count a worker's memory between its jobs. So a worker ends once it has waited
# this long, or if it is left with this much.
IDLE_SECONDS = 3
MOST_HELD_MB = 900

# What most jobs import. xarray asks for dask's arrays when it first opens a file.
_PRELOADED = (
    "pension.pipeline.execute",
    "pension.models.db_fund.steps.simulate",
    "pension.models.db_fund.steps.report",
    "dask.array",
    "dask.threaded",
)


class ForkServer:
    """It starts importing at once, while the run is planned. Until it is closed, its workers do the
    jobs of this process and of those that it starts, on a system where forking is safe."""

    def __init__(self) -> None:
        self._private = tempfile.TemporaryDirectory(prefix="pension")
        self._process = _start(f"{self._private.name}/jobs")

    def close(self) -> None:
        os.environ.pop(ADDRESS_VARIABLE, None)
        if self._process:
            self._process.terminate()  # a run with nothing to do need not wait for its imports
            self._process.communicate()  # which closes its input
        self._private.cleanup()


def _start(address: str) -> subprocess.Popen[bytes] | None:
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
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # a fork keeps no other thread
        )


def _serve(listener: socket.socket) -> None:
    """Until its input is closed, pass each client to the worker that was last free, or a new one.

    It has a line to each worker, on which the worker sends a byte whenever it is free.
    """
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # from now on it has workers to wait for
    busy: list[socket.socket] = []
    free: list[socket.socket] = []
    while sys.stdin not in (ready := select.select([listener, sys.stdin, *busy, *free], [], [])[0]):
        for line in {*busy, *free}.intersection(ready):
            (busy if line in busy else free).remove(line)
            if _says_free(line):
                free.append(line)
        if listener in ready:
            with listener.accept()[0] as client:
                while free and not _takes(free[-1], client):
                    free.pop().close()
                if free:
                    busy.append(free.pop())
                elif _takes(line := _fork([listener, client, *busy]), client):
                    busy.append(line)
        _reap(os.WNOHANG)
    for line in (*busy, *free):
        line.close()


def _says_free(line: socket.socket) -> bool:
    """Otherwise its worker has ended, and the line is closed."""
    with suppress(OSError):
        if line.recv(1):
            return True
    line.close()
    return False


def _takes(line: socket.socket, client: socket.socket) -> bool:
    """Whether the worker has taken the client. It may just have ended."""
    with suppress(OSError):
        socket.send_fds(line, [b" "], [client.fileno()])
        return bool(line.recv(1))
    return False


def _fork(not_its_own: list[socket.socket]) -> socket.socket:
    """Gives the line to a new worker."""
    line, workers_end = socket.socketpair()
    if not os.fork():
        for one in (line, *not_its_own):
            one.close()
        _work(workers_end)
    workers_end.close()
    return line


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _work(line: socket.socket) -> NoReturn:
    """A worker's life. After a job that has failed, the next one gets a new worker."""
    from pension.pipeline.execute import memory_mb

    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        gc.enable()
        cache = Cache()
        line.settimeout(IDLE_SECONDS)
        while passed := socket.recv_fds(line, 1, 1)[1]:
            line.sendall(b" ")
            with socket.socket(fileno=passed[0]) as client:
                status = _do_job(client, cache)
                if stays := status == 0 and memory_mb("VmRSS") < MOST_HELD_MB:
                    line.sendall(b" ")
                client.sendall(bytes([status]))
            if not stays:
                break
            gc.collect()
    finally:
        os._exit(0)


def _do_job(client: socket.socket, cache: Cache) -> int:
    """With the client's streams, folder, environment and arguments. Gives its exit status."""
    from pension.pipeline.execute import main

    streams = socket.recv_fds(client, 1, MOST_STREAMS)[1]
    with client.makefile() as request:
        arguments, folder, environment = json.loads(request.readline())
    os.chdir(folder)
    os.environ.update(environment)
    _use_streams(streams)
    finished = threading.Event()
    threading.Thread(target=_end_with, args=[client.dup(), finished], daemon=True).start()
    status = main(arguments, cache)
    finished.set()
    sys.stdout.flush()
    _use_streams([os.open(os.devnull, os.O_RDWR) for _ in streams])
    return status


def _use_streams(streams: list[int]) -> None:
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)


def _end_with(client: socket.socket, finished: threading.Event) -> None:
    with client, suppress(OSError):
        client.recv(1)
    if not finished.is_set():
        os._exit(1)


if __name__ == "__main__":
    gc.disable()
    for module in _PRELOADED:
        with suppress(Exception):  # a job meets the same fault, and reports it
            import_module(module)
    gc.freeze()  # modules live to the end, so the collector need not search them
    _serve(socket.socket(fileno=int(sys.argv[1])))
    _reap(0)
    os._exit(0)  # which spares the run the unloading of every library
