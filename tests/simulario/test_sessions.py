"""Real websocket sessions on a real server, with no browser."""

import asyncio
import json
import socket
from html.parser import HTMLParser

from hypothesis import given
from hypothesis import strategies as st

from simulario import server as hosting
from simulario.shell.browser import attribute
from tests.support.server import serving
from tests.support.student import student

LINK = "metropolis?lab=random-walk&lang=en&n=500"


def test_a_control_gets_its_report_first_and_the_same_one_as_the_link_also_in_a_crowd():
    async def lesson(server):
        async with student(server) as one, student(server) as other, student(server) as third:
            await asyncio.gather(one.timed(f"{LINK}&seed=1"), third.timed(f"{LINK}&seed=8"))
            first = one.numbers
            assert one.elements_before_report > 0
            await asyncio.gather(
                one.timed(press="new-sample"), other.timed(f"{LINK}&seed=2"), third.timed(press="new-sample")
            )
            assert one.elements_before_report == 0
            assert "seed=2" in one.query
            assert one.numbers == other.numbers
            assert one.numbers not in (first, third.numbers)
            assert one.faults + other.faults + third.faults == []

    with serving() as server:
        asyncio.run(asyncio.wait_for(lesson(server), 120))


def test_connections_send_without_waiting_for_acknowledgements():
    with socket.create_server(("127.0.0.1", 0)) as listening:

        def no_delay():
            with socket.create_connection(listening.getsockname()), listening.accept()[0] as accepted:
                return accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)

        assert not no_delay()
        hosting._send_at_once()
        assert no_delay()


@given(st.text() | st.text("'\"<>&\\;u0/-a"))
def test_any_text_in_a_figure_stays_inside_its_attribute(text):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(dict(attributes))
    parser.feed(f"<div {attribute('figure', {'label': text})}></div>")
    assert [{name: json.loads(value) for name, value in tag.items()} for tag in tags] == [
        {"data-figure": {"label": text}}
    ]
