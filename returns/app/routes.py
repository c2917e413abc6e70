"""Every address that the page answers. Only POST and PUT change anything of the user's."""

from functools import partial
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from returns.app import input_pages, run_pages, uploads
from returns.app.folder import RefusedError, not_found
from returns.app.site import Form, Site, endpoint
from returns.errors import InputError

# Windows takes these from its registry, where they are often wrong.
_STATIC = {"page.css": "text/css", "page.js": "text/javascript", "icon.svg": "image/svg+xml"}


def _static(site: Site, query: Form, name: str) -> Response:
    if name not in _STATIC:
        raise not_found()
    return FileResponse(Path(__file__).parent / "static" / name, media_type=_STATIC[name])


_HANDLERS = (
    ("GET", "/", input_pages.home),
    ("GET", "/static/{name}", _static),
    ("GET", "/starters/{name}", input_pages.starter),
    ("POST", "/uploads/offer", uploads.offer),
    ("POST", "/uploads/discard", uploads.discard),
    ("POST", "/inputs", input_pages.create),
    ("GET", "/inputs/{input_id}", input_pages.show),
    ("POST", "/inputs/{input_id}/add", input_pages.add),
    ("POST", "/inputs/{input_id}/correct", input_pages.correct),
    ("POST", "/inputs/{input_id}/remove", input_pages.remove),
    ("POST", "/inputs/{input_id}/settings", input_pages.settle),
    ("POST", "/inputs/{input_id}/delete", input_pages.delete),
    ("GET", "/inputs/{input_id}/marked", input_pages.marked),
    ("GET", "/inputs/{input_id}/mapping", input_pages.show_mapping),
    ("POST", "/inputs/{input_id}/mapping", input_pages.save_mapping),
    ("GET", "/inputs/{input_id}/mapping/file", input_pages.download_mapping),
    ("POST", "/inputs/{input_id}/jobs/{job}", run_pages.start),
    ("GET", "/tasks/{task_id}", run_pages.show_task),
    ("GET", "/tasks/{task_id}/state", run_pages.task_state),
    ("POST", "/tasks/{task_id}/cancel", run_pages.cancel),
    ("GET", "/runs/{run_id}", run_pages.show),
    ("GET", "/runs/{run_id}/report", run_pages.report),
    ("GET", "/runs/{run_id}/files/{name:path}", run_pages.file),
    ("GET", "/runs/{run_id}/next/{name}", run_pages.follow_on),
    ("POST", "/runs/{run_id}/delete", run_pages.delete),
    ("GET", "/compare", run_pages.compare),
)


def application(site: Site) -> Starlette:
    def no_such_page(request: Request, error: Exception) -> Response:
        return site.refusal(request, not_found())

    routes = [Route(path, endpoint(site, handler), methods=[method]) for method, path, handler in _HANDLERS]
    routes.append(Route("/uploads", partial(uploads.receive, site), methods=["PUT"]))
    refusals = dict.fromkeys((RefusedError, InputError, OSError), site.refusal)
    return Starlette(routes=routes, exception_handlers={404: no_such_page, **refusals})
