"""What the pages share: the folder, the tasks, the templates, and the way from a request to a handler."""

import json
import shutil
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response

from returns.app import catalogue, wording
from returns.app.folder import Folder, RefusedError
from returns.app.tasks import Tasks
from returns.errors import InputError

MOST_FORM_BYTES = 1_000_000
Form = dict[str, str]


class Site:
    def __init__(self, folder: Folder, key: str) -> None:
        self.folder, self.key, self.tasks = folder, key, Tasks()
        self._templates = Environment(
            loader=FileSystemLoader(Path(__file__).parent / "pages"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        filters = (wording.plain, wording.sentence, wording.when, wording.counted, wording.listed, wording.figure)
        self._templates.filters |= {each.__name__: each for each in filters}
        self._templates.globals |= {"url": self.url, "key": key, "folder": folder.root, "JOBS": catalogue.JOBS}

    def url(self, *parts: str) -> str:
        return f"/{quote('/'.join(parts))}?key={self.key}"

    def page(self, name: str, status: int = 200, **values: Any) -> Response:
        return HTMLResponse(self._templates.get_template(f"{name}.html").render(values), status)

    def go(self, *parts: str) -> Response:
        """The answer to a form: where the browser goes next."""
        return JSONResponse({"go": self.url(*parts)})

    def made_for_download(self, name: str, make: Callable[[Path], object]) -> Response:
        holder = self.folder.new_scratch()
        clear = BackgroundTask(shutil.rmtree, holder, ignore_errors=True)
        try:
            make(holder / name)
        except BaseException:
            shutil.rmtree(holder, ignore_errors=True)
            raise
        return download(holder / name, clear)

    def refusal(self, request: Request, error: Exception) -> Response:
        status = error.status if isinstance(error, RefusedError) else 400 if isinstance(error, InputError) else 500
        message = (
            f"A file could not be read or written ({error.strerror})." if isinstance(error, OSError) else str(error)
        )
        if request.method in ("GET", "HEAD"):
            return self.page("refused", status, message=wording.plain(message))
        return JSONResponse({"error": wording.plain(message)}, status, {"Connection": "close"})


def download(path: Path, afterwards: BackgroundTask | None = None) -> Response:
    return FileResponse(path, media_type="application/octet-stream", filename=path.name, background=afterwards)


def endpoint(site: Site, handler: Callable[..., Response]) -> Callable[[Request], Awaitable[Response]]:
    """A handler is given the site, the form or the query, and the parts of the address. Changes come one at a time."""

    def change(form: Form, parts: dict[str, str]) -> Response:
        with site.tasks.lock:
            return handler(site, form, **parts)

    async def answer(request: Request) -> Response:
        if request.method == "POST":
            return await run_in_threadpool(change, await _form(request), request.path_params)
        return await run_in_threadpool(handler, site, dict(request.query_params), **request.path_params)

    return answer


async def _form(request: Request) -> Form:
    body = b""
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_FORM_BYTES:
                raise RefusedError("This form is too large.", 413)
        form = json.loads(body or b"{}")
        return {name: value.encode().decode().strip() for name, value in form.items()}
    except (ValueError, AttributeError, RecursionError, ClientDisconnect):
        raise RefusedError("This form could not be read. Load the page again.") from None
