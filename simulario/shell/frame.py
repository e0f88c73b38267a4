"""What every page has: the navigation bar, the style and the choice of language."""

import streamlit as st

from simulario.labs.catalogue import chapters, words_for
from simulario.serving import assets
from simulario.shell import browser
from simulario.shell.state import one_of, visit
from simulario.text.translation import LANGUAGES


def _navigate(language: str) -> tuple[dict[str, st.Page], str]:
    """The pages by their paths, and the path of the one asked for.

    They only give addresses: the script draws the content itself, so that it can send some ahead of the navigation.
    They have no icons: Streamlit would fetch each from Google, for the browser's tab.
    """
    words = words_for(language)
    pages = {"": st.Page(lambda: None, title=words("app.home"), default=True)}
    sections = {"": [pages[""]]}
    for name, entry in chapters().items():
        pages[name] = st.Page(lambda: None, title=words(f"chapter.{name}"), url_path=name)
        sections.setdefault(words(f"part.{entry.part}.short"), []).append(pages[name])
    return pages, st.navigation(sections, position="top").url_path


def show(*, edited: bool) -> dict[str, st.Page]:
    """Also takes the visitor's state from the address, unless a control has `edited` it. Returns the pages."""
    state = visit()
    asked = None if edited else st.query_params.get("lang")
    pages, path = _navigate(asked if asked in LANGUAGES else state.language)
    state.follow_address(path, edited=edited)
    words = words_for(state.language)
    st.set_page_config(
        page_icon=assets.text("icon.svg"),
        layout="wide",
        initial_sidebar_state="collapsed" if state.presenting else "auto",
    )
    with st.container(key="language"):
        browser.dress(words, presenting=state.presenting, home=not path)
        with st.container(key="home-link", width="content"):
            st.page_link(pages[""])
        names = {code: words_for(code)("app.language_name") for code in LANGUAGES}
        switch = lambda code: state.edit({"lang": code})  # noqa: E731
        one_of(st.segmented_control, "lang", words("app.language"), names, state.language, switch)
    return pages
