"""Fetching a source. A file takes the old one's place only when it is whole and parses."""

import sys
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
import tenacity
from tqdm import tqdm

from pension import __version__
from pension.config.project import Download, Project
from pension.config.sources import Source
from pension.data.changes import last_period
from pension.data.cleaning import clean
from pension.data.containers import MAX_FILE_BYTES
from pension.data.download_record import record_path
from pension.errors import PensionError
from pension.store.files import replacing, sha256, write_json
from pension.text import MEGABYTE, read_bytes

_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_MAX_WAIT_SECONDS = 600

# FRED hangs on a browser's name, and the Federal Reserve refuses a client with none.
_USER_AGENT = f"{requests.utils.default_user_agent()} pension/{__version__}"


class _Failure(Exception):
    """A download that failed for good."""


class _PassingFailure(_Failure):
    """A download that may work on another try."""

    def __init__(self, reason: str, retry_after: float = 0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


def download(name: str, project: Project, reaching: str = "") -> bool:
    """Bring a source, or one of its parts, into the raw folder. Say whether its bytes changed.

    A file that ends before the month or year `reaching` is refused.
    """
    source = next(
        files[name]
        for whole, entry in project.sources.items()
        if name in (files := entry.downloads(whole))
    )
    target = Path(project.raw_dir) / source.filename
    address = f"{project.mirror.rstrip('/')}/{source.filename}" if project.mirror else source.url
    fresh = target.with_name(f".{target.name}.download")
    try:
        with replacing(fresh) as partial:
            _fetch(address, partial, name, project.download)
            digest = _verify(partial, source, reaching)
        if target.is_file() and sha256(target) == digest:
            return False
        fresh.replace(target)
    except (_Failure, OSError) as failure:
        kept = " The file already there is unchanged." if target.is_file() else ""
        raise PensionError(
            f"Could not download {name} from {_public(address)}: {failure}\n"
            f"Try again later, or fetch it by hand and save it as {target}.{kept}"
        ) from failure
    finally:
        fresh.unlink(missing_ok=True)
    today = f"{datetime.now(UTC):%Y-%m-%d}"
    write_json(record_path(target), {"url": _public(address), "date": today, "sha256": digest})
    return True


def _public(address: str) -> str:
    """The address without a password, since messages and reports get passed on."""
    parts = urlsplit(address)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def _verify(path: Path, source: Source, reaching: str) -> str:
    digest = sha256(path)
    if source.sha256 and digest != source.sha256.lower():
        raise _Failure(f"its checksum is {digest}, but the source's sha256 is {source.sha256}.")
    try:
        table = clean(path, source)
    except PensionError as error:
        raise _Failure(str(error).replace(str(path), "what came")) from error
    if (end := last_period(table)) < reaching:
        raise _Failure(
            f"it ends in {end}, but the file here reaches {reaching}. To take it all the same, "
            "add --allow-older."
        )
    return digest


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
        with requests.get(
            url, headers={"User-Agent": _USER_AGENT}, timeout=timeout, stream=True
        ) as response:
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
