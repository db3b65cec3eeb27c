"""Listens on a port, and serves the page until it is stopped."""

import errno
import ipaddress
import socket
from pathlib import Path
from types import FrameType

import psutil
import uvicorn

from planner.app.folder import new_token
from planner.app.web.events import Events
from planner.app.web.guard import Guard, Tokens, is_local
from planner.app.web.routes import build_app
from planner.app.workspace import Workspace
from planner.errors import InputError

USUAL_PORT = 8765


class Server(uvicorn.Server):
    """It takes connections from the moment that it is made, and answers once it is run.

    With no `port` it takes the usual one or, if that is in use, any free one.
    """

    def __init__(self, folder: Path, host: str = "127.0.0.1", port: int | None = None) -> None:
        self._socket = _listening(host, port)
        try:
            self.workspace = Workspace(folder.absolute())
        except BaseException:
            self._socket.close()
            raise
        self._events, tokens = (
            Events(self.workspace),
            Tokens(new_token(), self.workspace.folder.crew_token()),
        )
        address, port = self._socket.getsockname()[:2]
        near, networks = host, {host: ""}
        if ipaddress.ip_address(address).is_unspecified:
            near = "::1" if self._socket.family == socket.AF_INET6 else "127.0.0.1"
            networks = _networks(self._socket.family) or {near: ""}
        self.link = f"{_origin(near, port)}/?token={tokens.dispatcher}"
        links = {f"{_origin(own, port)}/crew?token={tokens.crew}": n for own, n in networks.items()}
        self.crew_link = next(iter(links))
        app = build_app(self.workspace, self._events, links, is_local=all(map(is_local, networks)))
        config = uvicorn.Config(
            Guard(app, tokens, host),
            log_config=None,
            # The link holds the token.
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=3,
        )
        super().__init__(config)

    def serve_until_stopped(self) -> None:
        try:
            self.run([self._socket])
        finally:
            self.workspace.close()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._events.is_closing = True
        super().handle_exit(sig, frame)

    def stop(self) -> None:
        """From another thread."""
        self._events.is_closing = self.should_exit = True


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if not host.strip():
        raise InputError("--host is empty; give an address, such as 127.0.0.1")
    try:
        listener = socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) != errno.EADDRINUSE:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot listen on {host}: {cause}") from None
        if port is None:
            return _listening(host, 0)
        raise InputError(f"port {port} is in use; give another, or --port 0 for any") from None
    # Connections inherit it. Without it, the body of each answer waits 40 ms behind its header.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _networks(family: socket.AddressFamily) -> dict[str, str]:
    """The adapter of each address by which a phone may reach this machine.

    An adapter that cannot broadcast, as is usual for a VPN, comes last.
    """
    states, found = psutil.net_if_stats(), []
    for name, addresses in psutil.net_if_addrs().items():
        for own in addresses if name in states and states[name].isup else ():
            if own.family == family:
                address = ipaddress.ip_address(own.address)
                if not (address.is_loopback or address.is_link_local):
                    found.append((own.broadcast is None, own.address, name))
    return {address: name for _, address, name in sorted(found, key=lambda own: own[0])}


def _origin(host: str, port: int | None) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
