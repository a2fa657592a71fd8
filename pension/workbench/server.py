"""The workbench's server: who may ask, what they may ask, and the replies."""

import asyncio
import ctypes
import gc
import hmac
import os
import secrets
import socket
import webbrowser
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Annotated, Any, Literal

import psutil
import uvicorn
from pydantic import Field, ValidationError
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from threadpoolctl import threadpool_limits

from pension import __version__
from pension.blocks import on_threads, scheduler
from pension.config.base import Settings
from pension.config.project import Project
from pension.errors import PensionError
from pension.library.plan import FEWEST_PATHS
from pension.models.db_fund.report import made_up
from pension.report.blocks import Block
from pension.report.charts import Chart
from pension.report.html import (
    chart_libraries,
    chart_update,
    render_blocks,
    render_sections,
    templates_with,
)
from pension.workbench.answers import PINS, WHAT_IF, Answer
from pension.workbench.bench import Bench, WatchedStudy
from pension.workbench.solve import Aim, solve

LOOPBACK = "127.0.0.1"
MOST_BYTES = 16_000
# The library shares its work between questions on up to 5,000 paths.
USUAL_PATHS, MOST_PATHS = 2000, 5000
_PARTS = {name: getattr(Answer, name) for name in ("path", "ranges", "generations", "note")}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; img-src data:; "
    "style-src 'unsafe-inline'; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_TEMPLATES = templates_with(Path(__file__).parent / "templates")

Text = Annotated[str, Field(max_length=80)]
Typed = Annotated[dict[Text, Text], Field(max_length=80)]


class Question(Settings):
    """All that a request can say. It names controls, and never a setting, a file or a source."""

    values: Typed = {}
    pins: list[Typed] = Field([], max_length=len(PINS))
    paths: int = Field(USUAL_PATHS, ge=FEWEST_PATHS, le=MOST_PATHS, multiple_of=2)
    year: int | None = None
    unit: Literal["pay", "dollars"] = "pay"
    aim: Aim | None = None
    name: Text = ""
    """Of the study to save."""


def serve(name: str, read_project: Callable[[], Project], port: int, open_browser: bool) -> None:
    """Serve a study until Ctrl-C."""
    if port not in range(2**16):
        raise PensionError(f"There is no port {port}. Give --port a number up to 65535.")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        problem = f"Port {port} cannot be used: {os.strerror(error.errno or 0).lower()}."
        raise PensionError(f"{problem} Choose another with --port, or 0 for a free one.") from None
    # As in a job, a question's blocks of paths go side by side, and each keeps to one core.
    workers = ThreadPoolExecutor(4, initializer=scheduler.set, initargs=(partial(on_threads, 2),))
    with listener, workers, threadpool_limits(1):
        # Otherwise each small reply waits some 40 ms for the browser's acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        memory, study = _Memory(), WatchedStudy(name, read_project)
        port, token = listener.getsockname()[1], _token(name)

        async def respond(request: Request) -> Response:
            if (response := refusal(request, port, token)) is None:
                try:
                    body = await request.body()
                except ClientDisconnect:
                    return Response(status_code=400)
                work = partial(reply, study, request.url.path[1:], body)
                response = await asyncio.wrap_future(
                    workers.submit(work, lambda: not server.should_exit)
                )
                if request.url.path not in ("/path", "/ranges"):  # which the user is waiting for
                    response.background = BackgroundTask(memory.release)
            response.headers.update(_HEADERS)
            return response

        actions = [*_PARTS, "version", "solve", "save", "download"]
        routes = [
            Route("/", respond),
            *(Route(f"/{one}", respond, methods=["POST"]) for one in actions),
        ]
        app = Starlette(routes=routes)
        app.router.redirect_slashes = False  # which would repeat the Host header unchecked
        options: dict[str, Any] = {"log_level": "error", "lifespan": "off", "ws": "none"}
        server = uvicorn.Server(uvicorn.Config(app, proxy_headers=False, **options))
        address = f"http://{LOOPBACK}:{port}/?token={token}"
        with suppress(KeyboardInterrupt):
            print(f"The workbench of {name} is at {address}\nCtrl-C stops it.", flush=True)
            if open_browser:  # a browser in the terminal would keep the server from starting
                Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run([listener])


class _Memory:
    """Python collects cycles by their number, and the C library keeps what threads have freed.
    Left to them, the few large arrays of past what-ifs would double the server's size."""

    _SLACK = 100e6

    def __init__(self) -> None:
        gc.freeze()  # a collection need not go through the libraries
        self._bytes = 0

    def release(self) -> None:
        if psutil.Process().memory_info().rss > self._bytes + self._SLACK:
            gc.collect()
            with suppress(AttributeError, OSError, TypeError):  # only glibc has it
                ctypes.CDLL(None).malloc_trim(0)
            self._bytes = psutil.Process().memory_info().rss


def _token(study: str) -> str:
    """It is the same at each start for one user, folder and study, so that bookmarks work."""
    home = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    file, secret = Path(home, "pension", "workbench-secret"), secrets.token_bytes(32)
    with suppress(OSError):  # without a place to keep it, the secret lasts for this run
        file.parent.mkdir(parents=True, exist_ok=True)
        os.close(os.open(file, os.O_CREAT, 0o600))  # so that only its owner can read it
        if len(kept := file.read_bytes()) == len(secret):
            secret = kept
        else:
            file.write_bytes(secret)
    return hmac.new(secret, os.fsencode(Path.cwd() / study), "sha256").hexdigest()[:32]


def refusal(request: Request, port: int, token: str) -> Response | None:
    """Keeps out other sites in the user's browser, and other users of this machine."""
    headers, hosts = request.headers, [f"{host}:{port}" for host in (LOOPBACK, "localhost")]
    own = f"http://{headers.get('host')}"
    if headers.get("host") not in hosts or headers.get("origin", own) != own:
        return PlainTextResponse("The workbench answers only its own page.", 403)
    if not hmac.compare_digest(request.query_params.get("token", "").encode(), token.encode()):
        return PlainTextResponse(
            "Open the address that `pension serve` printed, with its token.", 403
        )
    if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > MOST_BYTES:
        return PlainTextResponse(
            f"A request must state its size, of up to {MOST_BYTES:,} bytes.", 413
        )
    return None


def reply(study: WatchedStudy, action: str, body: bytes, is_wanted: Callable[[], bool]) -> Response:
    """The page itself for no action, and otherwise JSON. A fault that the user can mend is a
    reply like any other, with an `error`."""
    if not action:
        with suppress(PensionError, OSError):  # the page's first question will show the fault
            study.current()
        return HTMLResponse(_page(study.latest))
    try:
        question = Question.model_validate_json(body)
    except ValidationError as failure:
        first = failure.errors()[0]
        place = ".".join(map(str, first["loc"])) or "The request"
        return JSONResponse({"error": f"{place}: {first['msg']}."}, 400)
    found: dict[str, Any] = {}
    try:
        found["version"] = (bench := study.current()).version
        found |= {} if action == "version" else _act(bench, action, question, is_wanted)
    except PensionError as error:
        found |= {"error": str(error), "control": getattr(error, "control", "")}
    except OSError as error:
        found["error"] = f"{error.filename}: {error.strerror}."
    return JSONResponse(found)


def _act(
    bench: Bench, action: str, asked: Question, is_wanted: Callable[[], bool]
) -> dict[str, Any]:
    values = bench.controls.read(asked.values)
    if action == "solve":
        if asked.aim is None:
            raise PensionError("Give an aim to solve for.")
        value, text = solve(bench, values, asked.aim, asked.paths, is_wanted)
        return {"value": value, "text": text}
    if (year := asked.year or bench.years[-1]) not in bench.years:
        raise PensionError(f"Show a year from {bench.years[0]} to {bench.years[-1]}.")
    pins = []
    for label, typed in zip(PINS, asked.pins, strict=False):
        try:
            pins.append(bench.what_if(bench.controls.read(typed), label))
        except PensionError as error:
            raise PensionError(f"Remove {label}, which is refused. {error}") from None
    answer = Answer(bench, bench.what_if(values, WHAT_IF), pins, asked.paths, year, asked.unit)
    if action == "save":
        path = bench.save(name := asked.name.strip(), answer.changed, asked.paths)
        return {"text": f"Saved {path}. For its report: pension run results/{name}/report.html"}
    if action == "download":
        title = f"Fiscal note: {bench.study.title}"
        return {"page": render_sections(title, answer.fiscal_note().page())}
    return _rendered(_PARTS[action](answer))


def _rendered(blocks: list[Block]) -> dict[str, Any]:
    """A part's chart, which the page redraws in its place, and the HTML above and below it."""
    for place, block in enumerate(blocks):
        if isinstance(block, Chart):
            above, below = render_blocks(blocks[:place]), render_blocks(blocks[place + 1 :])
            return {"above": above, "chart": chart_update(block), "below": below}
    return {"above": render_blocks(blocks), "below": ""}


def _page(bench: Bench) -> str:
    study = bench.study
    from_files = any(study.scenarios.files.plain().values())
    most = min(MOST_PATHS, study.scenarios.paths) if from_files else MOST_PATHS
    paths = max(FEWEST_PATHS, min(USUAL_PATHS, study.scenarios.paths))
    return _TEMPLATES.get_template("workbench.html").render(
        version=__version__,
        name=bench.name,
        libraries=chart_libraries(),
        bench=bench,
        notices=[*made_up.notices_in(bench.controls.fund, bench.data), *bench.notices],
        year=bench.years[study.fiscal_note.years_covered(len(bench.years)) - 1],
        paths=paths,
        path_choices=sorted(n for n in {paths, 500, 1000, USUAL_PATHS, MOST_PATHS} if n <= most),
        most_pins=len(PINS),
    )
