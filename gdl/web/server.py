"""Listening, on loopback only."""

from __future__ import annotations

import errno
import socket

import uvicorn

from gdl.web.app import Site

HOST = "127.0.0.1"
USUAL_PORT = 8642


def listen(port: int | None) -> socket.socket:
    """On that port; without one, on the usual port or, if that is taken, on any."""
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        reason = "it is in use" if error.errno == errno.EADDRINUSE else error.strerror
        raise OSError(f"cannot listen on port {port}: {reason}. Give another --port.") from None


def run(site: Site, listener: socket.socket) -> None:
    """Serve until Ctrl-C."""

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            await site.stop_workers()  # first, so that no open request waits for a search
            await super().shutdown(sockets)

    config = uvicorn.Config(
        site.app,
        log_level="error",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        timeout_graceful_shutdown=2,
    )
    Server(config).run([listener])
