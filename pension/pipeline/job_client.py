"""The command of every rule: `python -P -S job_client.py THREADS FILE...`.

It has the run's `fork_server` do the job. Where there is none, as on a cluster's node, it gives way
to a process that does. It starts once for each job, and so imports next to nothing.
"""

import json
import os
import socket
import sys

ADDRESS_VARIABLE = "PENSION_FORK_SERVER"
MOST_STREAMS = 3  # input, output and errors


def main(arguments: list[str]) -> int:
    try:
        server = socket.socket(socket.AF_UNIX)
        server.connect(os.environ[ADDRESS_VARIABLE])
    except (AttributeError, KeyError, OSError):
        job = [sys.executable, "-P", "-m", "pension.pipeline.execute", *arguments]
        if os.name == "posix":
            os.execv(sys.executable, job)
        import subprocess

        return subprocess.call(job)
    try:
        socket.send_fds(server, [b" "], range(MOST_STREAMS))
        request = arguments, os.getcwd(), dict(os.environ)  # noqa: PTH109
        server.sendall(f"{json.dumps(request)}\n".encode())
        (status,) = server.recv(1)
    except (OSError, ValueError):
        print("Its process was killed, perhaps for want of memory.", file=sys.stderr)
        return 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
