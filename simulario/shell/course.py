"""The whole site: which page a rerun draws."""

from simulario.labs.catalogue import chapters
from simulario.shell import chapter, frame, home
from simulario.shell.state import visit


def show() -> None:
    state = visit()
    edited, state.edited = state.edited, False
    shown = state.on_screen
    if edited and state.page and shown and shown.layout == state.layout and state.query["view"] == "results":
        chapter.show_report_first(chapters()[state.page], shown)
        return
    state.on_screen = None
    pages = frame.show(edited=edited)
    if state.page:
        chapter.show(chapters()[state.page], pages)
    else:
        home.show(pages)
