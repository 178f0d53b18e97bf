"""Record a run with a service."""

import ipaddress
import json
import os
from http.client import HTTPException
from urllib import error, parse, request

from cwverify.common.errors import InputError
from cwverify.regression.database import StorageError
from cwverify.results import Result
from cwverify.results.history import Run

TOKEN_VARIABLE = "CWVERIFY_TOKEN"
_PATIENCE = 120.0
_LONGEST_REPLY = 1 << 16


class _NoRedirects(request.HTTPRedirectHandler):
    """A redirect would carry the token elsewhere, and turn the post into a get."""

    def redirect_request(self, *_: object) -> None:
        return None


def require_address(url: str) -> None:
    """Only the service's own address will do. It is not repeated, as it may hold a password."""
    try:
        parts = parse.urlsplit(url)
        fits = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        fits = False
    if not fits or "@" in parts.netloc or parts.query or parts.fragment:
        raise InputError(
            "That is not the address of a service. Write it like https://HOST:PORT, "
            f"and put the token in {TOKEN_VARIABLE}."
        )


def post(url: str, result: Result, project: str, version: str) -> Run:
    """Post the result. The token, if any, comes from the environment."""
    require_address(url)
    base = url.rstrip("/").removesuffix("/api/runs")
    query = parse.urlencode({"project": project, "version": version})
    headers = {"Content-Type": "application/json"}
    if token := read_token():
        headers["Authorization"] = f"Bearer {token}"
    message = request.Request(f"{base}/api/runs?{query}", result.to_json().encode(), headers)
    # A proxy cannot reach this machine's loopback, and has no need to see the token.
    proxies = request.ProxyHandler({} if is_loopback(parse.urlsplit(url).hostname or "") else None)
    try:
        with request.build_opener(_NoRedirects, proxies).open(message, None, _PATIENCE) as reply:
            body = reply.read(_LONGEST_REPLY)
    except error.HTTPError as refusal:
        raise StorageError(f"{url} answered {refusal.code}: {_cause(refusal)}") from None
    except (OSError, HTTPException, ValueError) as fault:
        reason = getattr(fault, "reason", fault)
        raise StorageError(f"{url}: {reason}. Check that cwverify serve runs there.") from None
    try:
        answer = json.loads(body)
        return Run(**{name: answer[name] for name in Run.__dataclass_fields__})
    except (ValueError, TypeError, KeyError):
        raise StorageError(f"{url} is not a cwverify service. Check the address.") from None


def is_loopback(host: str) -> bool:
    """Whether a name or address means this machine alone. No name is looked up."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def read_token() -> str:
    """The token in the environment, or nothing."""
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{TOKEN_VARIABLE} cannot be sent in a header. Use printable ASCII.")
    return token


def _cause(refusal: error.HTTPError) -> str:
    with refusal:
        try:
            return str(json.loads(refusal.read(_LONGEST_REPLY))["detail"])
        except (OSError, HTTPException, ValueError, TypeError, KeyError):
            return f"{refusal.reason}. Check the address."
