"""Only the workbench's own user gets in, and only from its own pages."""

import secrets
from dataclasses import dataclass, field

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST, UPLOAD = "127.0.0.1", "/upload"
MOST_UPLOAD, MOST_POST = 500_000_000, 2_000_000  # bytes
_HEADERS = {
    # The charts have their styles within them.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _is_same(given: str, secret: str) -> bool:
    return bool(secret) and secrets.compare_digest(given.encode(), secret.encode())


@dataclass
class Tokens:
    """`once` is for the browser that is opened, as other users of the machine may see its command line."""

    port: int
    lasting: str = field(default_factory=secrets.token_urlsafe)
    once: str = field(default_factory=secrets.token_urlsafe)

    @property
    def cookie(self) -> str:
        return f"ratewright-{self.port}"

    def address(self, token: str) -> str:
        return f"http://{HOST}:{self.port}/?token={token}"

    def admit(self, token: str) -> bool:
        if _is_same(token, self.once):
            self.once = ""
            return True
        return _is_same(token, self.lasting)


@dataclass
class Guard:
    app: ASGIApp
    tokens: Tokens

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._instead(Request(scope)) or self.app)(scope, receive, with_headers)

    def _instead(self, request: Request) -> Response | None:
        headers, host = request.headers, request.headers.get("host", "")
        if host not in (f"{name}:{self.tokens.port}" for name in (HOST, "localhost")):
            return PlainTextResponse(f"The workbench answers only as {HOST}.", 403)
        if headers.get("origin", f"http://{host}" * (request.method == "GET")) != f"http://{host}":
            return PlainTextResponse("The workbench answers only its own pages.", 403)
        if request.method == "GET" and self.tokens.admit(request.query_params.get("token", "")):
            response = RedirectResponse(str(request.url.remove_query_params("token")), 303)
            response.set_cookie(self.tokens.cookie, self.tokens.lasting, httponly=True, samesite="lax")
            return response
        if not _is_same(request.cookies.get(self.tokens.cookie, ""), self.tokens.lasting):
            return PlainTextResponse("Open the whole address that `ratewright ui` printed, with its token.", 403)
        if request.method == "GET":
            return None
        length, most = headers.get("content-length", ""), MOST_UPLOAD if request.url.path == UPLOAD else MOST_POST
        if not length.isdecimal() or "transfer-encoding" in headers:
            return PlainTextResponse("The request does not say its size.", 411)
        if int(length) > most:
            return PlainTextResponse(f"It is over {most / 1e6:g} MB. Load so large a file with `ratewright load`.", 413)
        return None
