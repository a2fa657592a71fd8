"""Fetching a source. A file takes the old one's place only when it is whole and parses."""

import sys
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
import tenacity
import xarray as xr
from tqdm import tqdm

from pension.config.project import Download, Project
from pension.config.sources import Source
from pension.data.files.containers import MAX_FILE_BYTES
from pension.data.sources.changes import falls_short
from pension.data.sources.cleaning import clean, record_path
from pension.errors import PensionError
from pension.plan.plan_tables import Tables
from pension.store.files import replacing, sha256, write_json
from pension.text import MEGABYTE, read_bytes

_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_MAX_WAIT_SECONDS = 600
_REFUSALS = (401, 403, 406, 451)


class _Failure(Exception):
    """A download that failed for good."""


class _Refusal(_Failure):
    """The server will not serve a script, so that trying again is of no use."""


class _PassingFailure(_Failure):
    """A download that may work on another try."""

    def __init__(self, reason: str, retry_after: float = 0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


def download(name: str, project: Project, *, allow_older: bool = False) -> bool:
    """Bring a source, or one of its parts, into the raw folder. Say whether its bytes changed."""
    whole, source = next(
        (whole, files[name])
        for whole, entry in project.sources.items()
        if name in (files := entry.downloads(whole))
    )
    target, address = _places(source.filename, source.url, project)
    fresh = target.with_name(f".{target.name}.download")
    try:
        with replacing(fresh) as partial:
            _fetch(address, partial, name, project.download)
            digest, table = _verify(partial, source)
        if target.is_file() and sha256(target) == digest:
            return False
        held = None if allow_older or source.sha256 else readable(target, source)
        if held is not None and (lack := falls_short(held, table)):
            raise PensionError(
                f"{name}: what came from {_public(address)} is older than {target}: {lack}. "
                "The file already there is unchanged. To take it all the same, add --allow-older."
            )
        fresh.replace(target)
    except (_Failure, OSError) as failure:
        raise PensionError(
            f"Could not download {name} from {_public(address)}: {failure}\n"
            f"{_way_on(whole, source, target, refused=isinstance(failure, _Refusal))}"
        ) from failure
    finally:
        fresh.unlink(missing_ok=True)
    _record(target, address, digest)
    return True


def download_tables(tables: Tables, project: Project) -> None:
    """Bring the report or workbook that holds a plan's tables into the raw folder."""
    target, address = _places(tables.filename, str(tables.url), project)
    try:
        with replacing(target) as partial:
            _fetch(address, partial, target.name, project.download)
            if (digest := sha256(partial)) != str(tables.sha256).lower():
                raise _Failure(f"its checksum is {digest}, but the study's is {tables.sha256}.")
    except (_Failure, OSError) as failure:
        raise PensionError(
            f"Could not download {_public(address)}: {failure}\nFetch it by hand and save it as "
            f"{target}, or give your copy as fund.tables.path."
        ) from failure
    _record(target, address, digest)


def _places(filename: str, url: str, project: Project) -> tuple[Path, str]:
    """Where a file goes, and where it comes from."""
    address = f"{project.mirror.rstrip('/')}/{filename}" if project.mirror else url
    return Path(project.raw_dir) / filename, address


def _record(target: Path, address: str, digest: str) -> None:
    today = f"{datetime.now(UTC):%Y-%m-%d}"
    write_json(record_path(target), {"url": _public(address), "date": today, "sha256": digest})


def readable(path: Path, source: Source) -> xr.Dataset | None:
    """A file's cleaned table, or None if it cannot be read."""
    try:
        return clean(path, source)
    except PensionError:
        return None


def _way_on(name: str, source: Source, target: Path, *, refused: bool) -> str:
    advice = (
        "The publisher refuses scripts. Open the address in a browser, fetch the file"
        if refused
        else "Try again later, or fetch it"
    )
    advice += f" by hand and save it as {target}."
    if target.is_file():
        return f"{advice} The file already there is unchanged."
    if source.snapshot:
        setting = f"sources: {{{name}: {{use_snapshot: true}}}}"
        return f"{advice} Or use the snapshot's, with this in config/config.yaml: {setting}"
    if source.parts:
        return f"{advice} Or do without that year: remove it from {name}'s parts in sources.yaml."
    return advice


def _public(address: str) -> str:
    """The address without a password, since messages and reports get passed on."""
    parts = urlsplit(address)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def _verify(path: Path, source: Source) -> tuple[str, xr.Dataset]:
    digest = sha256(path)
    if source.sha256 and digest != source.sha256.lower():
        raise _Failure(f"its checksum is {digest}, but the source's sha256 is {source.sha256}.")
    try:
        return digest, clean(path, source)
    except PensionError as error:
        raise _Failure(str(error).replace(str(path), "what came")) from error


def _fetch(address: str, path: Path, name: str, options: Download) -> None:
    if not address.startswith(("http://", "https://")):
        try:
            path.write_bytes(read_bytes(Path(address), MAX_FILE_BYTES))
        except PensionError as error:
            raise _Failure(str(error).removeprefix(f"{Path(address)}: ")) from error
        return

    def wait(state: Any) -> float:
        backoff = tenacity.wait_exponential(options.backoff, max=_MAX_WAIT_SECONDS)(state)
        return max(backoff, state.outcome.exception().retry_after)

    def announce(state: Any) -> None:
        reason, seconds = state.outcome.exception(), state.next_action.sleep
        print(f"{name}: {reason} Trying again in {seconds:.0f} s.", file=sys.stderr)

    tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(_PassingFailure),
        stop=tenacity.stop_after_attempt(options.attempts),
        wait=wait,
        before_sleep=announce,
        reraise=True,
    )(_attempt, address, path, name, options.timeout)


def _attempt(url: str, path: Path, name: str, timeout: float) -> None:
    try:
        # Under the library's own name: FRED hangs on others, and the Federal Reserve refuses none.
        with requests.get(url, timeout=timeout, stream=True) as response:
            _check_status(response)
            _save(response, path, name)
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise _PassingFailure("the file was cut off.") from None
    except requests.exceptions.SSLError:
        raise _Failure("the server's certificate is not trusted.") from None
    except (requests.ConnectionError, requests.Timeout):
        raise _PassingFailure(f"no connection, or no data for {timeout:g} s.") from None
    except requests.RequestException as error:
        raise _Failure(f"the request failed ({type(error).__name__}).") from None


def _check_status(response: requests.Response) -> None:
    if response.status_code == 200:
        return
    reason = f"the server answered {response.status_code} {response.reason}."
    if response.status_code in _REFUSALS:
        raise _Refusal(reason)
    if response.status_code not in _PASSING_STATUSES:
        raise _Failure(reason)
    if (seconds := _retry_after(response.headers.get("Retry-After", "0"))) > _MAX_WAIT_SECONDS:
        raise _Failure(f"{reason} It asks to wait {seconds / 60:.0f} minutes.")
    raise _PassingFailure(reason, seconds)


def _retry_after(header: str) -> float:
    if header.isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0


def _save(response: requests.Response, path: Path, name: str) -> None:
    too_large = _Failure(f"it is larger than {MAX_FILE_BYTES // MEGABYTE} MB, the limit.")
    length = response.headers.get("Content-Length", "")
    size = int(length) if length.isdecimal() else None
    if size and size > MAX_FILE_BYTES:
        raise too_large
    progress = tqdm(total=size, desc=name, unit="B", unit_scale=True, leave=False, disable=None)
    with progress, path.open("wb") as file:
        for chunk in response.iter_content(1 << 16):
            progress.update(file.write(chunk))
            if file.tell() > MAX_FILE_BYTES:
                raise too_large
