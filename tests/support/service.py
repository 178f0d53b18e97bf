"""A real service on a free loopback port, in a thread of the test's process."""

import threading
from contextlib import contextmanager

import httpx

from cwverify.service import server


@contextmanager
def serving(history, token="", workers=1):
    """A client for it."""
    with server.listen("127.0.0.1", 0) as listener:
        url, running = server.address(listener), server.make_server(history, token, workers)
        thread = threading.Thread(target=running.run, args=[[listener]])
        thread.start()
        try:
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
                client.get("/favicon.ico")
                yield client
        finally:
            running.should_exit = True
            thread.join()


def post_run(client, result, project="gnc", version=""):
    """Record a result, and return the run's number."""
    query = {"project": project, "version": version}
    reply = client.post("/api/runs", params=query, content=result.to_json())
    assert reply.status_code == 201, reply.text
    return reply.json()["id"]
