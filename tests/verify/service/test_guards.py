"""Who may ask, how much, and `--record URL`. Every socket here is the test's own, on loopback."""

import os
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from http.server import BaseHTTPRequestHandler, HTTPServer

import anyio
import httpx
import pytest

from cwverify.cases.loader import builtin_text
from cwverify.common.inputs.size_limits import LimitError
from cwverify.service import bounds, server
from cwverify.service.workers import Workers
from support.runs import AWKWARD, STM, saved
from support.service import serving

TOKEN = "a-token-for-tests"


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    for name in ("CWVERIFY_TOKEN", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.setenv(name, os.environ.get(name, "1"))  # so that it is put back
    monkeypatch.delenv("CWVERIFY_TOKEN")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("open") / "history.db") as made:
        yield made


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("locked") / "history.db", TOKEN) as made:
        yield made


def status_line(client, head):
    """The answer to a request of which only the head is ever sent."""
    with socket.create_connection((client.base_url.host, client.base_url.port), 30) as connection:
        connection.sendall(f"POST /api/runs HTTP/1.1\r\nHost: localhost\r\n{head}\r\n\r\n".encode())
        return connection.recv(12).decode()


def test_only_loopback_is_bound_without_a_token(cli, tmp_path, monkeypatch):
    asked = []

    def bind_nothing(address, **_):
        asked.append(address[0])
        raise OSError("not in a test")

    monkeypatch.setattr(socket, "create_server", bind_nothing)
    for host in ("0.0.0.0", "::", "", "localhost.invalid"):
        outcome = cli("serve", tmp_path / "history.db", "--host", host)
        assert (outcome.code, asked) == (2, [])
        assert "Set CWVERIFY_TOKEN" in outcome.err
    assert "Choose another" in cli("serve", tmp_path / "history.db").err
    monkeypatch.setenv("CWVERIFY_TOKEN", TOKEN)
    cli("serve", tmp_path / "history.db", "--host", "0.0.0.0")
    assert asked == ["127.0.0.1", "0.0.0.0"]


def test_a_bad_history_stops_the_service_from_starting(cli, tmp_path):
    before = (path := saved(tmp_path / "history.db")).read_bytes()
    assert cli("serve", path, "--port", 0).code == 2
    assert path.read_bytes() == before


def test_a_history_damaged_later_is_not_blamed_on_the_caller(tmp_path):
    with serving(tmp_path / "history.db") as client:
        saved(tmp_path / "history.db")
        reply = client.get("/api/projects")
    assert reply.status_code == 503
    assert str(tmp_path) not in reply.text


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_the_command_serves_until_interrupted(tmp_path):
    command = [sys.executable, "-m", "cwverify", "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = process.stderr.readline().split()[-1]
            assert url.startswith("http://127.0.0.1:")
            assert "Nothing has been recorded" in httpx.get(url, trust_env=False, timeout=60).text
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()
    assert (tmp_path / "cwverify.db").exists()


def test_the_token_guards_all_but_the_badge(locked):
    for path in ("/", "/api/projects", "/openapi.json", "/limit"):
        for offer in ("", "Bearer wrong", f"Bearer {TOKEN}x", "Basic ?", TOKEN):
            assert locked.get(path, headers={"Authorization": offer}).status_code == 401
        assert locked.get(path, headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
        assert locked.get(path, auth=("anyone", TOKEN)).status_code == 200
    assert locked.get("/badge.svg?project=a").status_code == 200


@pytest.mark.parametrize("header", [{"Host": "other.invalid"}, {"Origin": "http://other.invalid"}])
def test_another_sites_page_is_refused(client, header):
    assert client.get("/api/projects", headers=header).status_code == 403


def test_a_body_is_bounded_in_size_and_time(client, monkeypatch):
    assert status_line(client, "Content-Length: 16000001") == "HTTP/1.1 413"
    unstated = client.post("/api/run", content=(b" " * 100_000 for _ in range(11)))
    assert unstated.status_code == 413
    monkeypatch.setattr(bounds, "UPLOAD_SECONDS", 0.1)
    assert status_line(client, "Content-Length: 10") == "HTTP/1.1 408"


def test_long_work_blocks_nothing_and_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setenv("CWVERIFY_MAX_JOB_SECONDS", "2")
    monkeypatch.setattr(bounds, "WAITING_JOBS", 0)
    work = {"cases": [{"id": f"{k}", "toml": builtin_text("thesis-150s")} for k in range(100)]}
    with serving(tmp_path / "history.db") as client, ThreadPoolExecutor() as pool:
        posts = [pool.submit(client.post, "/api/run", json=work) for _ in range(2)]
        replies = as_completed(posts)
        assert next(replies).result().status_code == 429
        assert client.get("/").status_code == 200
        assert not all(post.done() for post in posts)
        assert "CWVERIFY_MAX_JOB_SECONDS" in next(replies).result().json()["detail"]


@pytest.mark.skipif(sys.platform != "linux", reason="memory is bounded only on Linux")
def test_a_worker_is_bounded_in_memory_and_goes_on():
    async def work():
        workers = Workers(1)
        with pytest.raises(LimitError, match="CWVERIFY_MAX_JOB_MB"):
            await workers.run(bytes, 2_100_000_000)
        return await workers.run(bytes, 2)

    assert anyio.run(work) == b"\0\0"


def test_record_posts_with_the_token(cli, locked, tmp_path, monkeypatch):
    (tmp_path / "cw.py").write_text(STM)
    check = ["check", f"{tmp_path}/cw.py:stm", "--record", locked.base_url, "--project", AWKWARD]
    refused = cli(*check)
    assert (refused.code, refused.out[:4]) == (2, "PASS")  # the result is shown all the same
    assert "Set CWVERIFY_TOKEN" in refused.err
    monkeypatch.setenv("CWVERIFY_TOKEN", TOKEN)
    assert cli(*check, "--version", "1.0").code == 0
    (project,) = locked.get("/api/projects", auth=("", TOKEN)).json()
    assert (project["name"], project["version"], project["passed"]) == (AWKWARD, "1.0", True)


@pytest.mark.parametrize(("status", "cause"), [(302, "answered 302"), (200, "not a cwverify")])
def test_record_follows_no_redirect_and_trusts_no_stranger(cli, tmp_path, status, cause):
    class Stranger(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Stranger) as other:
        threading.Thread(target=other.serve_forever, args=[0.01]).start()
        outcome = cli("history", server.address(other.socket), "--import", saved(tmp_path / "a"))
        other.shutdown()
    assert outcome.code == 2
    assert cause in outcome.err


def test_record_reports_an_address_that_leads_nowhere(cli, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url, run = server.address(deaf), saved(tmp_path / "run.json")
        assert "Check that cwverify serve runs" in cli("history", url, "--import", run).err
        outcome = cli("history", url.replace("//", "//me:hidden@"), "--import", run)
    assert outcome.code == 2
    assert "hidden" not in outcome.err
