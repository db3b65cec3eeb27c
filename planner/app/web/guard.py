"""Lets in only those who have a link, and only from the page itself."""

import ipaddress
import secrets
import socket
from collections.abc import Mapping
from urllib.parse import urlsplit

from attrs import frozen
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planner.domain.language import load_language
from planner.formats.osm.sources import MAX_MAP_BYTES

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_CREWS_PATHS = ("/crew", "/api/crew", "/api/events", "/api/words")
_MIB = 2**20
_LARGEST_BODY, LARGEST_UPLOAD = 8 * _MIB, MAX_MAP_BYTES + _MIB


@frozen
class Tokens:
    """The crew's opens the list, and changes nothing."""

    dispatcher: str
    crew: str


class Guard:
    """`host` is what the server was told to listen on."""

    def __init__(self, app: ASGIApp, tokens: Tokens, host: str) -> None:
        self._app = app
        self._tokens = {"dispatcher": tokens.dispatcher, "crew": tokens.crew}
        self._names = {"localhost", host.lower()}
        if not is_local(host):
            self._names |= {(own := socket.gethostname().lower()), f"{own}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = Request(scope)
        by_link = self._holder(dict.fromkeys(self._tokens, request.query_params.get("token")))
        cookies = {role: request.cookies.get(_cookie(role, scope)) for role in self._tokens}
        refusal = self._refusal(request, by_link or self._holder(cookies), bool(by_link))

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if by_link and refusal is None:
                    cookie = f"{_cookie(by_link, scope)}={self._tokens[by_link]}"
                    headers.append("Set-Cookie", f"{cookie}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        await (refusal or self._app)(scope, receive, send_guarded)

    def _holder(self, given: Mapping[str, str | None]) -> str | None:
        for role, token in self._tokens.items():
            if secrets.compare_digest((given[role] or "").encode(errors="replace"), token.encode()):
                return role
        return None

    def _refusal(self, request: Request, role: str | None, has_link: bool) -> Response | None:
        headers, path = request.headers, request.scope["path"]
        host = headers.get("host", "")
        if not self._is_own(host, request.scope):
            return _refused(400, "foreign")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return _refused(403, "foreign")
        # A cookie goes to every port of a host, so a page on another port could use it.
        is_from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if role is None or (is_from_elsewhere and not has_link):
            return _refused(403, "no_link")
        is_crews = request.method == "GET" and (path in _CREWS_PATHS or path.startswith("/static/"))
        if role == "crew" and not is_crews:
            return _refused(403, "crew")
        if "transfer-encoding" in headers:
            return _refused(411, "too_large")
        most = LARGEST_UPLOAD if path == "/api/open" else _LARGEST_BODY
        return _refused(413, "too_large") if int(headers.get("content-length", 0)) > most else None

    def _is_own(self, host: str, scope: Scope) -> bool:
        """Another's name may be made to lead here, and would then count as the page's origin."""
        address, port = scope["server"]
        try:
            parts = urlsplit(f"//{host}")
            is_plain = parts.netloc == host and "@" not in host and (parts.port or 80) == port
        except ValueError:
            return False
        return is_plain and parts.hostname in (*self._names, address)


def is_local(host: str) -> bool:
    """Whether only this machine can reach it."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _cookie(role: str, scope: Scope) -> str:
    return f"planner-{role}-{scope['server'][1]}"


def _refused(status: int, key: str) -> Response:
    """In both languages, as nothing is known of the reader."""
    texts = (load_language(code)(f"app.refused.{key}") for code in ("en", "ru"))
    return PlainTextResponse("\n\n".join(texts), status)
