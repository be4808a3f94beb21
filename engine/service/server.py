"""The server that runs the application."""

import errno
import socket
from contextlib import suppress
from ipaddress import ip_address

import uvicorn

from ..evaluation import Catalogue
from ..messages import InputError, Message, fault, quoted
from .app import create_app


class Server:
    """Loads every check and takes its port at once, so that a bad pack or a busy port is reported before it runs."""

    def __init__(self, checks: Catalogue, host: str, port: int) -> None:
        for name in checks.names():
            checks.runner(name)
        self._socket = _listen(host, port)
        # Otherwise each answer on a kept connection waits some 40 ms for an acknowledgement.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address, port = self._socket.getsockname()[:2]
        self.is_private = ip_address(address).is_loopback
        shown = "localhost" if ip_address(address).is_unspecified else f"[{host}]" if ":" in host else host
        self.url = f"http://{shown}:{port}/"
        names = [host] if self.is_private else [host, socket.gethostname()]
        app = create_app(checks, names=names, is_private=self.is_private)
        config = uvicorn.Config(
            app, log_level="warning", ws="none", lifespan="off", proxy_headers=False, timeout_graceful_shutdown=5
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        with self._socket, suppress(KeyboardInterrupt):
            self._uvicorn.run([self._socket])

    def stop(self) -> None:
        self._uvicorn.should_exit = True


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():
        raise InputError(fault("--host", "service.no-host"))
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        # create_server appends the address to the system's text, and the message names it already.
        text = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        is_taken = getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES)
        cause = Message("service.port-taken" if is_taken else "service.bad-host", text=text)
        raise InputError(fault(None, "service.cannot-listen", host=quoted(host), port=port, cause=cause)) from None
