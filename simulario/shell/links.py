"""Links from one lab to another."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from simulario.labs.catalogue import lab_ids, words_for
from simulario.shell.state import visit
from simulario.text.translation import Words


def lab_link(
    pages: Mapping[str, st.Page], lab_id: str, label: str | None = None, icon: str = "", **options: Any
) -> None:
    state = visit()
    chapter, _, lab = lab_id.partition("/")
    query = {"lab": lab, "lang": state.language, **({"present": "1"} if state.presenting else {})}
    label = label or words_for(state.language, lab_id)("title")
    st.page_link(pages[chapter], label=label, icon=icon, query_params=query, **options)


def neighbours(pages: Mapping[str, st.Page], lab_id: str, words: Words) -> None:
    """The previous and the next lab of the course."""
    order = lab_ids()
    place = order.index(lab_id)
    with st.container(horizontal=True, horizontal_alignment="distribute", key="neighbours"):
        for offset, name, icon, side in ((-1, "previous", "back", "left"), (1, "next", "forward", "right")):
            if 0 <= place + offset < len(order):
                other = order[place + offset]
                label = words(f"app.{name}", title=words_for(words.language, other)("title"))
                lab_link(pages, other, label, f":material/arrow_{icon}:", icon_position=side)
