"""What one student waits for in Chromium, beside plain Streamlit pages. `python -m benchmarks.paint [--all]`

From a key press on a slider to the frame after the chart is drawn, and from starting the server to the first chart.
With --all, every lab's first slider is timed, and not only Metropolis's.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.timing import report
from simulario.labs.catalogue import lab_ids
from tests.screenshot import address, go
from tests.support.server import launch, serving

REFERENCE = "metropolis/random-walk"
_VIEWPORT: Any = {"width": 1366, "height": 768}
_OURS = "document.querySelector('[data-drawings]')?.dataset.drawings"
_TEXT = "document.querySelector('[data-testid=stMain] [data-testid=stMarkdown]')?.textContent"
_FOUR = """((titles) => titles.length === 4 && new Set(titles).size === 1 ? titles[0] : null)
    ([...document.querySelectorAll('.gtitle')].map((title) => title.textContent))"""
# Resolves, in milliseconds since the key went down, once `state` has a new value and a frame has been painted.
_TIMER = """() => { window.painted = new Promise((done) => {
    const state = () => %s, before = state();
    addEventListener('keydown', ({ timeStamp }) => {
        new MutationObserver((_, observer) => {
            if (!state() || state() === before) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => done(performance.now() - timeStamp)));
        }).observe(document.body, {
            subtree: true, childList: true, characterData: true, attributeFilter: ['data-drawings'],
        });
        setTimeout(() => done(null), 2500);
    }, { once: true, capture: true });
}); }"""
_WARM_UP = 10  # presses that aren't counted, while the browser is still compiling the page's scripts


def _peer(name: str) -> list[str]:
    # Run from the checkout, a peer has the same Streamlit settings as Simulario.
    script = f"benchmarks/peers/{name}.py"
    return [sys.executable, "-m", "streamlit", "run", script, "--server.headless=true", "--server.port={port}"]


def _key_presses(page: Page, state: str, presses: int) -> list[float]:
    """The waits. Each press leads to a value not seen before, so that nothing comes from the cache."""
    page.wait_for_function(state)
    slider, times = page.get_by_role("slider").first, []
    place = slider.evaluate("input => (input.value - input.min) / (input.max - input.min)")
    slider.focus()
    for _ in range(presses):
        page.wait_for_timeout(400)
        page.evaluate(_TIMER % state)
        page.keyboard.press("ArrowLeft" if place >= 0.3 else "ArrowRight")
        if (wait := page.evaluate("window.painted")) is None:  # the slider is at its end
            break
        times.append(wait)
    page.wait_for_timeout(300)
    return times


@contextmanager
def _warm_peer(browser: Browser, name: str, state: str) -> Iterator[Page]:
    with serving(_peer(name), env={"PYTHONPATH": "."}) as server, browser.new_page(viewport=_VIEWPORT) as page:
        page.goto(server.url)
        _key_presses(page, state, _WARM_UP)
        yield page


def _time_labs(browser: Browser, labs: list[str]) -> tuple[dict[str, float], float]:
    """Each lab's median wait, and that of the slider page, which is pressed between labs since machines drift."""
    waits, bare = {}, []
    with (
        _warm_peer(browser, "slider", _TEXT) as peer,
        serving() as server,
        browser.new_page(viewport=_VIEWPORT) as page,
    ):
        go(page, f"{server.url}/{address(REFERENCE + '&seed=2')}")
        _key_presses(page, _OURS, _WARM_UP)
        for lab_id in sorted(labs, key=lambda lab_id: lab_id != REFERENCE):
            go(page, f"{server.url}/{address(lab_id)}")
            presses = 9 if lab_id == REFERENCE else 5
            if page.get_by_role("slider").count() and (times := _key_presses(page, _OURS, presses)):
                waits[lab_id] = median(times)
                bare += _key_presses(peer, _TEXT, 9 if lab_id == REFERENCE else 2)
    return waits, median(bare)


def _first_chart(browser: Browser, command: list[str] | None, path: str) -> float:
    with browser.new_page(viewport=_VIEWPORT) as page:
        start = time.perf_counter()
        with serving(command) as server:
            page.goto(f"{server.url}/{path}")
            page.wait_for_function("document.querySelector('[data-drawings], .js-plotly-plot .trace')")
            return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true")
    labs = lab_ids() if parser.parse_args().all else [REFERENCE]
    with sync_playwright() as playwright:
        browser = launch(playwright)
        with _warm_peer(browser, "four_figures", _FOUR) as page:
            four = median(_key_presses(page, _FOUR, 9))
        waits, bare = _time_labs(browser, labs)
        print(f"Slider and text {bare:.0f} ms; four figures {four:.0f} ms; Metropolis {waits[REFERENCE]:.0f} ms")
        report("Key press to paint: four plain figures over Metropolis", four / waits[REFERENCE], at_least=1.5)
        report(
            f"Key press to paint: median of {len(waits)} labs over slider and text",
            median(waits.values()) / bare,
            at_most=2.5,
        )
        for lab_id in sorted(waits, key=waits.__getitem__):
            report(f"  {lab_id}", waits[lab_id] / bare)

        pairs = [
            (_first_chart(browser, None, address(REFERENCE)), _first_chart(browser, _peer("one_chart"), ""))
            for _ in range(3)
        ]
        ours, plain = map(median, zip(*pairs, strict=True))
        report(f"Start to first chart ({ours:.1f} s) over a one-chart app's", ours / plain, at_most=1.5)


if __name__ == "__main__":
    main()
