"""A request that meets another write waits for it, and is carried out once."""

import asyncio
import sqlite3
import threading
from contextlib import closing

import httpx
import pytest
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Mount, Route

from flows.server.patience import patient
from tests.commands import server_password


def test_the_real_server_waits_for_a_write_that_is_under_way(prefect_api, common_folder):
    auth = tuple(server_password().split(":"))
    database = sqlite3.connect(common_folder / "prefect/prefect.db", 60, check_same_thread=False)
    with httpx.Client(base_url=prefect_api, auth=auth, timeout=60) as client, closing(database):
        flow = client.post("/flows/", json={"name": "patient"}).json()["id"]
        database.execute("begin immediate")
        writing = threading.Timer(1, database.commit)
        writing.start()

        reply = client.post("/flow_runs/", json={"flow_id": flow, "name": "waited"})

        writing.join()
        assert reply.status_code == 201
        runs = client.post("/flow_runs/filter", json={"flows": {"id": {"any_": [flow]}}}).json()
        assert [run["name"] for run in runs] == ["waited"]


def post(errors, seconds):
    """Post a body in two parts to a server that raises some errors first, as Prefect's does."""
    bodies = []

    async def echo(request):
        bodies.append(await request.body())
        if errors:
            raise errors.pop(0)
        return Response(bodies[-1])

    def status_of(_, error):
        return Response(status_code=503 if isinstance(error, TimeoutError) else 500)

    api = Starlette(
        routes=[Route("/echo", echo, methods=["POST"])], exception_handlers={Exception: status_of}
    )
    app = patient(Starlette(routes=[Mount("/api", api)]), seconds)

    async def parts():
        yield b"one "
        yield b"two"

    async def ask():
        transport = httpx.ASGITransport(app, raise_app_exceptions=False)
        async with httpx.AsyncClient(transport=transport) as client:
            return await client.post("http://localhost/api/echo", content=parts())

    return asyncio.run(ask()), bodies


@pytest.mark.parametrize("refusals", [0, 1, 7])
def test_every_try_gets_the_whole_body(refusals):
    reply, bodies = post([TimeoutError()] * refusals, seconds=60)
    assert (reply.status_code, reply.content) == (200, b"one two")
    assert bodies == [b"one two"] * (refusals + 1)


def test_another_error_is_not_tried_again():
    reply, bodies = post([ValueError()], seconds=60)
    assert (reply.status_code, len(bodies)) == (500, 1)


def test_a_server_that_stays_busy_says_so_in_the_end():
    reply, bodies = post([TimeoutError()] * 1000, seconds=0.2)
    assert reply.status_code == 503
    assert len(bodies) > 1
