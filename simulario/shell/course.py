"""The whole site: which page a rerun draws."""

from simulario.catalogue import chapters
from simulario.shell import chapter, frame, home
from simulario.shell.state import visit


def show() -> None:
    state = visit()
    edited, state.edited = state.edited, False
    if edited and state.page and state.keeps_layout and state.query.get("view") == "results":
        chapter.show_report_first(chapters()[state.page])
        return
    state.laid_out = ()
    corner = frame.corner()
    pages = frame.show(corner, edited=edited)
    if state.page:
        chapter.show(chapters()[state.page], pages, corner)
    else:
        home.show(pages)
