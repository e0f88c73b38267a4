"""Puts the JavaScript modules of static/, and the style sheets, on the page."""

import json
from functools import cache
from typing import Any

import streamlit as st

from simulario import assets
from simulario.translation import Words

_SHEETS = ("shell.css", "report.css", "chart.css", "player/player.css")


def mount(module: str, data: Any, key: str) -> None:
    """Shows a module, which exports `mount(root, data)` and may export `unmount(root)`."""
    component = st.components.v2.component("simulario", js=assets.text("loader.js"), isolate_styles=False)
    component(key=key, data={"module": assets.url(module), "json": data})


@cache
def _style(words: Words, presenting: bool) -> str:
    # Streamlit's own few words are English; the style sheet writes these over them.
    names = "".join(
        f"--sim-{name}:{json.dumps(text, ensure_ascii=False)};" for name, text in words.under("css.").items()
    )
    sheets = [*_SHEETS, *["present.css"] * presenting]
    return f"<style>:root{{{names}}}{''.join(map(assets.text, sheets))}</style>"


def dress(words: Words, presenting: bool) -> None:
    st.html(_style(words, presenting))
    mount("page.js", {"language": words.language}, key="page")
