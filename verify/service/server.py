"""Listen, and serve until stopped."""

import logging
import os
import socket
import sys
from pathlib import Path

import uvicorn

from cwverify.common.errors import InputError
from cwverify.common.text import printable
from cwverify.regression.remote import TOKEN_VARIABLE, is_loopback, read_token
from cwverify.service import bounds
from cwverify.service.app import create_app

_GRACE_SECONDS = 5


def serve(history: Path, host: str, port: int, workers: int) -> None:
    """Port 0 takes a free one. The address is printed once requests can be sent."""
    token = read_token()
    if not token and not is_loopback(host):
        raise InputError(
            f'--host "{host}" would let other machines in. Set {TOKEN_VARIABLE} to a long random '
            "secret first, or leave --host out."
        )
    for variable in ("OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ.setdefault(variable, "1")  # each worker gets one core
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("uvicorn.access").setLevel(logging.INFO)
    with listen(host, port) as listener:
        server = make_server(history, token, workers)
        print(printable(f"Serving {history} at {address(listener)}"), file=sys.stderr, flush=True)
        server.run([listener])


def make_server(history: Path, token: str, workers: int) -> uvicorn.Server:
    """With no logging of its own, which would write to standard output."""
    config = uvicorn.Config(
        create_app(history, token, workers),
        log_config=None,
        ws="none",
        server_header=False,
        limit_concurrency=bounds.CONNECTIONS,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    return uvicorn.Server(config)


def listen(host: str, port: int) -> socket.socket:
    """uvicorn itself would exit with 1 if it could not, which here means a failed check."""
    numeric = "127.0.0.1" if host.lower() == "localhost" else host
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((numeric, port), family=family, backlog=bounds.CONNECTIONS)
    except (OSError, TypeError) as error:
        raise InputError(f"{host}:{port}: {error}. Choose another --host or --port.") from None
    # Connections inherit this. Without it, each reply's body waits 40 ms behind its head.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address(listener: socket.socket) -> str:
    """The service's URL."""
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
