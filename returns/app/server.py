"""Starts the page, and stops it with its jobs."""

import errno
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import uvicorn

from returns.app.folder import opened
from returns.app.guard import Guard
from returns.app.routes import application
from returns.app.site import Site
from returns.errors import InputError, Problem

HOST = "127.0.0.1"


class Server(uvicorn.Server):
    def __init__(self, site: Site, listener: socket.socket) -> None:
        port = listener.getsockname()[1]
        host = HOST if port == 80 else f"{HOST}:{port}"
        self.site, self.listener, self.address = site, listener, f"http://{host}{site.url()}"
        config = uvicorn.Config(
            Guard(application(site), host, site.key),
            access_log=False,  # It would show the key.
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        super().__init__(config)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """The tasks go first, since a request may be waiting for one."""
        self.site.tasks.stop()
        await super().shutdown(sockets)


def serve(folder: Path, port: int, browser: bool) -> None:
    """Until it is interrupted."""
    with suppress(KeyboardInterrupt), prepared(folder, port) as server:
        # Left to itself, this signal would end the process before its unfinished files were cleared away.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        print(server.address)
        print(f"Inputs and runs are kept in {server.site.folder.root}")
        print("Leave this window open while you work. To stop, close it or press Ctrl+C.", flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        server.run([server.listener])


@contextmanager
def prepared(folder: Path, port: int = 0) -> Iterator[Server]:
    """A server that is listening, and will answer once it is run."""
    with _listening(port) as listener, ExitStack() as stack:
        try:
            site = Site(stack.enter_context(opened(folder)), secrets.token_urlsafe(24))
        except OSError as error:
            message = f"this folder cannot be used ({error.strerror}). Choose another with --folder."
            raise InputError(Problem(message, str(folder))) from None
        stack.callback(site.tasks.stop)
        yield Server(site, listener)


def _listening(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows the first keeps other programs off the port. Elsewhere the second only allows a quick restart.
    if sys.platform == "win32":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        fault = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        raise InputError(
            f"Port {port} {fault}. Give another --port, or leave it out to take any that is free."
        ) from None
    return listener
