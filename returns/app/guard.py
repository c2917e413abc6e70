"""What every request must show, and what every response carries."""

import hmac
from urllib.parse import parse_qsl

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
REPORT_POLICY = (
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; form-action 'none'; base-uri 'none'; "
    "frame-ancestors 'self'"
)
"""A report has styles of its own, but runs no script, fetches nothing, and is a stranger to the page."""

_HEADERS = {
    "Content-Security-Policy": PAGE_POLICY,
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_NO_KEY = "This page needs its key. Open the whole address that life-returns printed when it was last started."


class Guard:
    """The key travels in each address. A cookie would also be sent to any other program's port on this machine."""

    def __init__(self, site: ASGIApp, host: str, key: str) -> None:
        self._site, self._host, self._key = site, host, key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope)
        answer = PlainTextResponse(refusal, 403, {"Connection": "close"}) if refusal else self._site
        await answer(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        if headers.getlist("host") != [self._host]:
            return f"This page answers only at http://{self._host}/."
        if headers.getlist("origin") not in ([], [f"http://{self._host}"]):
            return "This page takes no requests from other pages."
        given = dict(parse_qsl(scope["query_string"].decode("latin-1"))).get("key", "")
        return "" if hmac.compare_digest(given.encode(), self._key.encode()) else _NO_KEY
