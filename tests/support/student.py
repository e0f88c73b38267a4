"""A visitor with no browser: a real websocket session that speaks Streamlit's protocol."""

import time
from contextlib import asynccontextmanager

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

from tests.support.server import fetch


class Student:
    """After each request, `numbers` is the HTML of the numbers and the figure, and `bytes` is how much was received.

    `report_waits` has, for each timed request, the seconds until those numbers came.
    """

    def __init__(self, socket):
        self._socket, self._buttons, self._cached = socket, {}, set()
        self.page = self.query = self.numbers = ""
        self.bytes = self.elements_before_report = 0
        self.faults, self.report_waits, self._reported = [], [], 0.0

    async def ask(self, link=None, press=None):
        """Opens `chapter?query`, or presses the button with that key, without waiting for the answer."""
        if link:
            self.page, _, self.query = link.partition("?")
        message = BackMsg()
        message.rerun_script.page_name, message.rerun_script.query_string = self.page, self.query
        message.rerun_script.cached_message_hashes.extend(self._cached)
        if press:
            message.rerun_script.widget_states.widgets.add(id=self._buttons[press], trigger_value=True)
        await self._socket.send(message.SerializeToString())

    async def answer(self):
        self.bytes, self.elements_before_report, self.numbers = 0, 0, ""
        while True:
            raw = await self._socket.recv()
            self.bytes += len(raw)
            message = ForwardMsg.FromString(raw)
            kind = message.WhichOneof("type")
            if kind == "delta":
                self._read(message.delta.new_element)
                self.elements_before_report += not self.numbers and message.delta.HasField("new_element")
                # A browser keeps a large message for a few reruns, and the style sheet comes in every one.
                if message.metadata.cacheable and b"page.js" in raw:
                    self._cached.add(message.hash)
            elif kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "script_finished" and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                if not self.numbers:
                    self.faults.append(f"no numbers at {self.page}?{self.query}")
                return

    def _read(self, element):
        if element.HasField("button"):
            self._buttons[element.button.id.split("-", 2)[2]] = element.button.id
        elif element.HasField("exception") or 'data-testid="fault"' in element.html.body:
            self.faults.append(f"fault at {self.page}?{self.query}")
        elif 'data-testid="numbers"' in element.html.body:
            self.numbers, self._reported = element.html.body, time.perf_counter()

    async def timed(self, link=None, press=None):
        """The seconds from the request to the last message of its answer."""
        start = time.perf_counter()
        await self.ask(link, press)
        await self.answer()
        self.report_waits.append(self._reported - start)
        return time.perf_counter() - start


@asynccontextmanager
async def student(server):
    fetch(server.url)  # as a browser does, which also waits until the server has started
    address = f"ws://127.0.0.1:{server.port}/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, open_timeout=60, ping_interval=None) as socket:
        yield Student(socket)
