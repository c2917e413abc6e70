"""Files on their way in. Each is held to the limit on size as it arrives, and waits in the scratch folder."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from returns.app.folder import RefusedError, file_name
from returns.app.inputs import KINDS
from returns.app.site import Form, Site
from returns.errors import InputError
from returns.loaders.files import limits

_WAITING = "upload-"


def _admitted(name: str, size: str) -> str:
    if not file_name(name).lower().endswith(KINDS):
        raise RefusedError(f"{name} is not a kind of file that is read. Give one of: {', '.join(KINDS)}.")
    _check_size(int(size[:20]) if size.isdecimal() else 0, name)
    return name


def offer(site: Site, form: Form) -> Response:
    return JSONResponse({"name": _admitted(form.get("name", ""), form.get("size", ""))})


async def receive(site: Site, request: Request) -> Response:
    name = _admitted(request.query_params.get("name", ""), request.headers.get("content-length", ""))
    holder, size = site.folder.new_scratch(), 0
    try:
        with (holder / name).open("wb") as file:
            async for chunk in request.stream():
                _check_size(size := size + len(chunk), name)
                file.write(chunk)
        return JSONResponse({"upload": holder.rename(holder.with_name(_WAITING + holder.name)).name})
    except ClientDisconnect:
        raise RefusedError(f"{name} did not arrive whole.") from None
    finally:
        shutil.rmtree(holder, ignore_errors=True)


def _check_size(size: int, name: str) -> None:
    try:
        limits.check_size(size, name)
    except InputError as error:
        raise RefusedError(str(error), 413) from None


@contextmanager
def arrived(site: Site, form: Form) -> Iterator[list[Path]]:
    """The files that the form lists. Those that are not taken are cleared away."""
    names = dict.fromkeys(each for each in form.get("uploads", "").split() if each.startswith(_WAITING))
    holders = [site.folder.entry(site.folder.scratch, name) for name in names]
    try:
        if not (files := [file for holder in holders for file in holder.iterdir()]):
            raise RefusedError("Choose a file.")
        if len({file.name.casefold() for file in files}) < len(files):
            raise RefusedError("Two of these files have the same name. Rename one.")
        yield files
    finally:
        for holder in holders:
            shutil.rmtree(holder, ignore_errors=True)


def discard(site: Site, form: Form) -> Response:
    with arrived(site, form):
        return site.go()
