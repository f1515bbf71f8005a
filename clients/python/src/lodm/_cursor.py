from collections.abc import AsyncIterator, Callable
from contextlib import suppress

import nats.js.errors
from nats.js import JetStreamContext

from lodm._errors import NotAResultError
from lodm._summary import Summary


class Cursor:
    """A place in a stream of summaries. The server keeps nothing for it, so it survives restarts and failovers."""

    def __init__(self, js: JetStreamContext, stream: str, subject: str, wanted: Callable[[Summary], bool]) -> None:
        self._js, self._stream, self._subject, self._wanted = js, stream, subject, wanted
        self._after = 0

    async def read(self) -> AsyncIterator[Summary]:
        """Yield the wanted summaries published since the last call."""
        # Neither the stream nor a next message need exist yet.
        with suppress(nats.js.errors.NotFoundError):
            # A stream that was deleted and made again starts its sequence afresh.
            if (await self._js.stream_info(self._stream)).state.last_seq < self._after:
                self._after = 0
            while True:
                message = await self._js.get_msg(self._stream, seq=self._after + 1, subject=self._subject, next=True)
                self._after = message.seq or self._after + 1
                try:
                    summary = Summary.parse(message.data or b"")
                except NotAResultError:
                    continue
                if self._wanted(summary):
                    yield summary
