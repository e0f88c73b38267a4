"""The buttons beside the views: pin, share, export and present."""

from collections.abc import Callable
from html import escape
from urllib.parse import urlencode

import streamlit as st

from simulario.export.handout import handout
from simulario.export.reproduction import reproduction_zip
from simulario.export.script import notebook, script
from simulario.export.table import draws_csv
from simulario.labs.params import OWN
from simulario.runs.report import message_html
from simulario.runs.running import Outcome
from simulario.runs.settings import Settings
from simulario.serving import network
from simulario.shell import browser
from simulario.shell.state import lazy, visit
from simulario.shell.views import figure_of
from simulario.text.translation import Words

_FILES: dict[str, tuple[Callable[[Outcome, Words], bytes], str]] = {
    "csv": (draws_csv, "text/csv"),
    "py": (script, "text/x-python"),
    "ipynb": (notebook, "application/x-ipynb+json"),
    "zip": (reproduction_zip, "application/zip"),
    "html": (handout, "text/html"),
}


def _pin(settings: Settings, enabled: bool, words: Words) -> None:
    state = visit()
    is_pinned = "pin" in state.query

    def toggle() -> None:
        state.pinned_upload = None if is_pinned else state.upload
        state.edit({"pin": None} if is_pinned else {"pin": urlencode(settings.query()), "view": "results"})

    label = words("compare.unpin" if is_pinned else "compare.pin")
    icon = ":material/keep_off:" if is_pinned else ":material/keep:"
    st.button(label, icon=icon, key="pin", on_click=toggle, disabled=not (enabled or is_pinned))


def _share(settings: Settings, words: Words) -> None:
    import segno

    query = {name: text for name, text in visit().query.items() if name != "present"}
    page = (st.context.url or "http://localhost/").rpartition("/")[0] + "/" + settings.lab.id.partition("/")[0]
    link = f"{network.shared_url(page)}?{urlencode(query)}"
    try:
        image = segno.make(link, error="l", micro=False).png_data_uri(scale=8, border=3, light="white")
        st.html(f'<img class="sim-qr" data-testid="qr" src="{image}" alt="{escape(words("share.qr"))}">')
    except segno.DataOverflowError:
        st.html(message_html("remark", words("share.too_long")))
    with st.container(key="share-link"):
        st.code(link, language=None, wrap_lines=True)
        if network.is_local(link):
            st.markdown(words("share.local"))
        if settings.values.get("data") == OWN:
            st.markdown(words("share.no_data"))


def _export(outcome: Outcome, pinned: Outcome | None, words: Words) -> None:
    settings, upload = outcome.settings, visit().upload
    name = f"{settings.lab.id.replace('/', '-')}-{settings.seed}"
    formats = {extension: words(f"export.{extension}") for extension in ("png", "svg")}
    browser.mount(
        "image/buttons.js", {"figure": figure_of(outcome, pinned, words), "name": name, "formats": formats}, "images"
    )
    for extension, (make, mime) in _FILES.items():
        st.download_button(
            words(f"export.{extension}"),
            lambda make=make: make(Outcome(settings, upload), words),  # type: ignore[misc]
            f"{name}.{extension}",
            mime,
            key=f"export-{extension}",
            on_click="ignore",
            width="stretch",
        )


def show(settings: Settings, outcome: Outcome | None, pinned: Outcome | None, words: Words) -> None:
    state = visit()
    _pin(settings, outcome is not None, words)
    share = st.popover(words("share.button"), icon=":material/qr_code_2:", **lazy("share"))
    if share.open:
        with share, st.container(horizontal=True, key="share-panel"):
            _share(settings, words)
    export = st.popover(words("export.button"), icon=":material/download:", disabled=outcome is None, **lazy("export"))
    if export.open and outcome:
        with export, st.container(gap="xsmall"):
            _export(outcome, pinned, words)
    st.button(
        words("app.stop_presenting" if state.presenting else "app.present"),
        icon=":material/close_fullscreen:" if state.presenting else ":material/present_to_all:",
        key="present",
        on_click=state.edit,
        args=({"present": None if state.presenting else "1"},),
    )
