"""What a request must meet before anything looks at its content."""

import base64
import hmac
from urllib.parse import urlsplit

import anyio
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cwverify.common.inputs.size_limits import MEGABYTE, Limit
from cwverify.regression.remote import TOKEN_VARIABLE, is_loopback
from cwverify.service import bounds

# A README's readers have no token, and the badge tells only the verdict.
_PUBLIC = ("/badge.svg",)
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' "
    "data:; font-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class Guard:
    """Middleware that checks who is asking, and reads the body within bounds."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on with its body in hand, or refuse it."""
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope, receive)
        try:
            self._require_access(request.headers, scope["path"])
            limit = bounds.UPLOAD if scope["path"] == "/api/runs" else bounds.REQUEST
            unread = [{"type": "http.request", "body": await _read(request, limit)}]
        except HTTPException as refusal:
            reply = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
            return await reply(scope, receive, send_with_headers)
        except ClientDisconnect:
            return None

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        # Every body is JSON, whatever label curl gave it.
        MutableHeaders(scope=scope)["content-type"] = "application/json"
        return await self._app(scope, replay, send_with_headers)

    def _require_access(self, headers: Headers, path: str) -> None:
        """A page from another site can make a visitor's browser call a service on loopback."""
        host = headers.get("host", "")
        if "origin" in headers and headers["origin"].partition("://")[2] != host:
            raise HTTPException(403, "Another site's page sent this. Call the service directly.")
        if not self._token and not is_loopback(_host_name(host)):
            remedy = f"Start it with {TOKEN_VARIABLE} set to use another name."
            raise HTTPException(403, f"This service answers only to localhost. {remedy}")
        if not self._token or path in _PUBLIC:
            return
        if not hmac.compare_digest(_offered_token(headers.get("authorization", "")), self._token):
            raise HTTPException(
                401,
                f"The token is missing or wrong. Set {TOKEN_VARIABLE}, send it as a bearer token, "
                "or give it to a browser as the password.",
                {"WWW-Authenticate": 'Basic realm="cwverify"'},
            )


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


def _offered_token(header: str) -> bytes:
    scheme, _, value = header.partition(" ")
    if scheme.lower() == "bearer":
        return value.strip().encode()
    try:
        return base64.b64decode(value).partition(b":")[2] if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


async def _read(request: Request, limit: Limit) -> bytes:
    """A body that states its length is refused unread. Any other is counted as it comes."""
    most, body = limit.value * MEGABYTE, bytearray()
    if (stated := int(request.headers.get("content-length", 0))) > most:
        raise HTTPException(413, str(limit.error("The body", stated / MEGABYTE)))
    with anyio.move_on_after(bounds.UPLOAD_SECONDS):
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise HTTPException(413, str(limit.error("The body")))
        return bytes(body)
    slow = f"The body did not arrive within {bounds.UPLOAD_SECONDS:g} s. Send it again."
    raise HTTPException(408, slow, {"Connection": "close"})
