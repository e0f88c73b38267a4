"""The whole site: the navigation bar, and the page that it leads to."""

from functools import partial

import streamlit as st

from simulario import assets
from simulario.catalogue import chapters, words_for
from simulario.shell import browser, chapter, home
from simulario.shell.state import one_of, visit
from simulario.translation import LANGUAGES


def _pages(language: str) -> dict[str, st.Page]:
    """The pages have no icons: Streamlit would fetch each from Google, for the browser's tab."""
    words = words_for(language)
    pages = {"": st.Page(lambda: home.show(pages), title=words("app.home"), default=True)}
    for name, entry in chapters().items():
        show = partial(chapter.show, entry, pages)
        pages[name] = st.Page(show, title=words(f"chapter.{name}"), url_path=name)
    return pages


def _navigate(pages: dict[str, st.Page], language: str) -> st.Page:
    words = words_for(language)
    sections = {"": [pages[""]]}
    for name, entry in chapters().items():
        sections.setdefault(words(f"part.{entry.part}.short"), []).append(pages[name])
    return st.navigation(sections, position="top")


def show() -> None:
    state = visit()
    asked = None if state.edited else st.query_params.get("lang")
    language = asked if asked in LANGUAGES else state.language
    pages = _pages(language)
    page = _navigate(pages, language)
    state.follow_address(page.url_path)
    words = words_for(state.language)
    st.set_page_config(
        page_icon=assets.text("icon.svg"),
        layout="wide",
        initial_sidebar_state="collapsed" if state.presenting else "auto",
    )
    with st.container(key="language"):
        browser.dress(words, presenting=state.presenting, home=not page.url_path)
        with st.container(key="home-link", width="content"):
            st.page_link(pages[""])
        names = {code: words_for(code)("app.language_name") for code in LANGUAGES}
        switch = lambda code: state.edit({"lang": code})  # noqa: E731
        one_of(st.segmented_control, "lang", words("app.language"), names, state.language, switch)
    page.run()
