"""The four views of a lab, and its questions."""

import streamlit as st

from simulario.charts.wire import Json, comparison_json
from simulario.export.listing import listing
from simulario.labs.lab import Lab
from simulario.runs import report
from simulario.runs.running import Outcome
from simulario.runs.settings import whole_query
from simulario.shell import browser
from simulario.shell.state import visit
from simulario.text.translation import Words

_MOST_VALUES_SHOWN = 5000


def figure_of(outcome: Outcome, pinned: Outcome | None, words: Words) -> Json:
    if pinned is None:
        return outcome.figure_json(words)
    names = [words("compare.pinned"), words("compare.current")]
    json = comparison_json([pinned.figure, outcome.figure], names, words)
    return {**json, "description": f"{words('picture')} {words('compare.picture')}"}


def picture(view: str, outcome: Outcome, pinned: Outcome | None, words: Words) -> Json | None:
    """What the view draws, if anything: the slow part, done before any of the page is replaced."""
    if view == "results":
        return figure_of(outcome, pinned, words)
    return outcome.scene_json(words) if view == "steps" else None


def results(outcome: Outcome, words: Words) -> None:
    """The figure, which comes with the report, and the tables."""
    browser.mount("chart/follow.js", {"large": visit().presenting, "words": words.under("frame.")}, key="figure")
    own = [report.table_html(table, words) for table in outcome.figure.tables]
    summary = words("app.all_numbers")
    st.html(
        f'<div class="sim-tables">{"".join(own)}</div>'
        f'<details class="sim-details"><summary>{summary}</summary>{report.results_html(outcome, words)}</details>'
    )


def steps(json: Json) -> None:
    browser.mount("player/player.js", {**json, "large": visit().presenting}, key="player")


def theory(words: Words) -> None:
    with st.container(key="theory"):
        st.markdown(words.raw("theory"), anchors=False)


def code(outcome: Outcome, words: Words) -> None:
    with st.container(key="code"):
        st.code(listing(outcome, _MOST_VALUES_SHOWN, words("export.data_elided")).text, wrap_lines=True)
        st.markdown(words("app.about_code"))


def questions(lab: Lab, words: Words) -> None:
    """Each asks for a prediction; revealing the answer also runs the setting that shows it."""
    state = visit()

    def reveal(name: str) -> None:
        state.revealed.add((lab.id, name))
        state.replace_settings(whole_query(lab, lab.questions[name]))
        state.edit({"view": "results"})

    with st.container(horizontal=True, key="questions"):
        for name in lab.questions:
            with st.container(border=True, key=f"question-{name}"):
                st.markdown(f"**{words('app.predict')}** {words.raw(f'quiz.{name}.ask')}")
                revealed = (lab.id, name) in state.revealed
                if revealed:
                    st.markdown(f"**{words('app.answer')}** {words.raw(f'quiz.{name}.answer')}")
                label = words("app.run_again" if revealed else "app.reveal")
                st.button(label, icon=":material/visibility:", key=f"reveal-{name}", on_click=reveal, args=(name,))
