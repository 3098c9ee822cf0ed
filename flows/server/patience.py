"""Letting a request wait while another writes to the server's database.

SQLite refuses at once when a transaction that has read wants to write beside another, and Prefect
then answers 503. Its clients ask again only five times, after ever longer pauses. On a busy server
that holds a run up for a minute, and then fails it.
"""

import asyncio
import random
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_BUSY = 503
_LONGEST_PAUSE_S = 0.1


def patient(app: ASGIApp, seconds: float = 30) -> ASGIApp:
    """Wrap an application so that a request which gets 503 is tried again, for some seconds.

    The default is half the time for which Prefect's clients wait for an answer.
    """

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await app(scope, receive, send)
            return
        deadline = time.monotonic() + seconds
        received: list[Message] = []
        while time.monotonic() < deadline:
            if await _answered(app, scope, _from_the_start(receive, received), send):
                return
            await asyncio.sleep(random.uniform(0, _LONGEST_PAUSE_S))  # noqa: S311
        await app(scope, _from_the_start(receive, received), send)

    return answer


async def _answered(app: ASGIApp, scope: Scope, receive: Receive, send: Send) -> bool:
    """Try a request once. If the answer is 503, send nothing of it and return False."""
    is_busy = False

    async def send_unless_busy(message: Message) -> None:
        nonlocal is_busy
        is_busy = is_busy or message.get("status") == _BUSY
        if not is_busy:
            await send(message)

    try:
        # Routing changes the scope, so each try gets its own.
        await app(dict(scope), receive, send_unless_busy)
    except Exception:
        # Starlette raises the cause of a 503 once it has sent the answer.
        if not is_busy:
            raise
    return not is_busy


def _from_the_start(receive: Receive, received: list[Message]) -> Receive:
    """Return what gives the messages that earlier tries have `received`, and then the rest."""
    again = received.copy()

    async def next_message() -> Message:
        if again:
            return again.pop(0)
        received.append(message := await receive())
        return message

    return next_message
