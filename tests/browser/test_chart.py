"""The Results view's canvas: values are painted where the axes say, and can be read, zoomed in on and turned."""

import numpy as np
import pytest
from playwright.sync_api import expect

from simulario import Axis, Figure, Look, Panel, Plain
from simulario.charts.wire import figure_json
from simulario.labs.catalogue import words_for
from simulario.serving import assets
from tests.support.pages import panels

BLUE = [11, 111, 184, 255]
X, Y = Axis(Plain("x"), (0, 10)), Axis(Plain("y"), (0, 100))
SHOW = """async ([module, json, style]) => {
    document.open();
    document.write(`<style>${style}</style><body style="margin: 0"><div></div>`);
    (await import(module)).mount(document.querySelector('div'), json);
}"""
PIXEL = "(canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data]"


@pytest.fixture
def show(browser, server):
    def shown(panel):
        words = words_for("en")
        json = {**figure_json(Figure(panel), words), "words": words.under("frame."), "description": "", "height": 500}
        page.evaluate(SHOW, [f"{server.url}/{assets.url('chart/chart.js')}", json, assets.text("chart/chart.css")])
        return page

    with browser.new_page(viewport={"width": 700, "height": 600}) as page:
        page.goto(f"{server.url}/{assets.url('chart/chart.css')}")
        yield shown


def pixel_of(page, x, y, straight=lambda value: value):
    """Where a value belongs on the canvas, by the panel's ranges."""
    [panel] = panels(page)
    area, (across, up) = panel["area"], panel["ranges"]
    left = np.interp(x, across, [area["left"], area["right"]])
    return float(left), float(np.interp(straight(y), straight(np.array(up)), [area["bottom"], area["top"]]))


def on_page(page, x, y):
    box, (left, top) = page.locator("canvas").bounding_box(), pixel_of(page, x, y)
    return box["x"] + left, box["y"] + top


def is_blue(page, *place):
    return page.locator("canvas").evaluate(PIXEL, pixel_of(page, *place)) == BLUE


@pytest.mark.parametrize("log", [False, True])
def test_a_point_is_painted_at_its_coordinates(show, log):
    page = show(Panel(Plain("t"), X, Axis(Plain("y"), (1, 100), log=log)).points([3], [20]))
    right, wrong = (np.log, np.positive) if log else (np.positive, np.log)
    assert is_blue(page, 3, 20, right)
    assert not is_blue(page, 3, 20, wrong)


def test_a_line_whose_ends_are_far_outside_crosses_the_panel_where_it_should(show):
    x = np.array([0.0, 10.0])
    page = show(Panel(Plain("t"), X, Y).line(x, 50 + 5000 * (x - 2), look=Look(width=4)))
    assert is_blue(page, 2, 50)
    assert not is_blue(page, 5, 50)


def test_a_thick_interval_ends_where_it_should(show):
    page = show(Panel(Plain("t"), X, Y).segments(2, 50, 6, 50, look=Look(width=16)))
    assert is_blue(page, 5.95, 50)
    assert not is_blue(page, 6.05, 50)


def test_the_pointer_reads_values_and_a_label_stays_text(show):
    panel = Panel(Plain("t"), X, Y).bars([7], [60], width=2).points([3], [20.25], Plain("<b>one</b>"))
    page = show(panel)
    for place, text in (((3.05, 21), "<b>one</b>: (3, 20.25)"), ((6.3, 10), "(7, 60)")):
        page.mouse.move(*on_page(page, *place))
        expect(page.locator(".sim-readout")).to_have_text(text)
    page.mouse.move(*on_page(page, 1, 90))
    expect(page.locator(".sim-readout")).to_be_hidden()


def test_a_drag_or_the_keys_zoom_in_and_the_view_can_be_reset(show):
    page = show(Panel(Plain("t"), X, Y).points([3], [20]))
    page.mouse.move(*on_page(page, 2, 10))
    page.mouse.down()
    page.mouse.move(*on_page(page, 6, 50))
    page.mouse.up()
    assert np.array(panels(page)[0]["ranges"]) == pytest.approx(np.array([[2, 6], [10, 50]]), rel=0.03)
    assert is_blue(page, 3, 20)
    page.get_by_role("button", name="Reset the view").click()
    assert panels(page)[0]["ranges"] == [[0, 10], [0, 100]]

    for key in ("+", "+", *["ArrowLeft"] * 20):
        page.keyboard.press(key)
    assert panels(page)[0]["ranges"][0] == pytest.approx([0, 10 / 1.5**2])
    page.keyboard.press("Escape")
    expect(page.get_by_role("button")).to_have_count(0)


def test_a_plane_of_points_turns_until_it_is_seen_edge_on(show):
    points = np.random.default_rng(1).random((2000, 3)) * [1, 0, 1]
    bearing = 30 * 3 * 0.006  # thirty presses of an arrow key
    eye = (np.cos(bearing), np.sin(bearing), 0.3)
    page = show(Panel(Plain("t"), Plain("x"), Plain("y"), z=Plain("z")).cloud(points, eye=eye))
    columns = """(canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height), blue = new Set();
        for (let i = 0; i < data.length; i += 4) if (data[i + 2] - data[i] > 150) blue.add((i / 4) % canvas.width);
        return blue.size;
    }"""
    assert page.locator("canvas").evaluate(columns) > 100
    for _ in range(30):
        page.get_by_role("figure").press("ArrowRight")
    assert 0 < page.locator("canvas").evaluate(columns) < 10
