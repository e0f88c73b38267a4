"""A chapter's page, which renders any lab from its declaration."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from urllib.parse import parse_qsl

import streamlit as st

from simlib import SimulationError
from simulario import report
from simulario.catalogue import Chapter, load_lab, words_for
from simulario.charts.wire import Json
from simulario.lab import Lab
from simulario.pacing import paced
from simulario.params import OWN, Choice, FormulaText, Switch
from simulario.running import Outcome
from simulario.settings import Problem, Settings, read_settings
from simulario.shell import controls, links, own_data, tools, views
from simulario.shell.state import Visit, one_of, visit
from simulario.translation import LANGUAGES, Words

_LOG = logging.getLogger("simulario")
_SHOW_PROGRESS_AFTER = 0.7
_PROGRESS_EVERY = 0.15
_MOST_NOTICES = 6


@dataclass
class _Page:
    """What was computed for this rerun, and the HTML of whatever has to be said first."""

    outcome: Outcome | None = None
    pinned: Outcome | None = None
    picture: Json | None = None
    numbers: str = ""
    notices: list[str] = field(default_factory=list)


def _link_problems(state: Visit, chapter: Chapter, lab: Lab) -> list[Problem]:
    names = [lab_id.partition("/")[2] for lab_id in chapter.labs]
    fields = {
        "lab": Choice("", names),
        "lang": Choice("", LANGUAGES),
        "view": Choice("", lab.views),
        "present": Switch(""),
    }
    problems = []
    for name in fields.keys() & state.query.keys():
        try:
            fields[name].parse(state.query[name])
        except SimulationError as error:
            problems.append(Problem(name, error))
    return problems


def _open(state: Visit, chapter: Chapter) -> tuple[Settings, str, list[Problem]]:
    """Reads the state, and writes it back whole to the address. A bare link returns to the settings left there."""
    asked = f"{chapter.id}/{state.query['lab']}" if "lab" in state.query else state.last_lab.get(chapter.id)
    lab = load_lab(asked if asked in chapter.labs else chapter.labs[0])
    settings = read_settings(lab, state.given or state.remembered.get(lab.id, {}))
    problems = [*_link_problems(state, chapter, lab), *settings.problems]
    view = state.query.get("view") if state.query.get("view") in lab.views else "results"
    assert view is not None
    state.last_lab[chapter.id], state.remembered[lab.id] = lab.id, settings.query()
    state.write_address(
        {"lab": lab.id.partition("/")[2], "lang": state.language, "view": view, **settings.query()}
        | {"present": "1" if state.presenting else None, "pin": state.query.get("pin")}
    )
    return settings, view, problems


def _notice(problem: Problem, settings: Settings, words: Words) -> str:
    text, pointer = problem.message(words), ""
    position = getattr(problem.error, "position", None)
    if position is not None and isinstance(settings.lab.params.get(problem.name), FormulaText):
        typed = settings.given[problem.name][:600] + " "
        at = min(position, len(typed) - 1)
        pointer = f"<pre>{escape(typed[:at])}<mark>{escape(typed[at])}</mark>{escape(typed[at + 1 :])}</pre>"
    elif problem.name in settings.active and not (problem.blocks or problem.idle):
        text += " " + words(
            "app.using_default", value=settings.lab.params[problem.name].show(settings.values[problem.name])
        )
    return report.message_html("warning", text, 'role="alert" data-testid="notice"', pointer)


def _progress(words: Words) -> tuple[Callable[[float], None], Callable[[], object]]:
    """A function to report progress to, which also ends a run that has been superseded; and one to clear it."""
    bar, due = st.container(key="progress").empty(), time.monotonic() + _SHOW_PROGRESS_AFTER

    def update(fraction: float) -> None:
        nonlocal due
        visit()  # Streamlit stops an outdated script when it touches the session
        if time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_EVERY
            bar.progress(fraction, words("app.working"))

    return update, bar.empty


def _pinned(state: Visit, lab: Lab, page: _Page, words: Words) -> Outcome | None:
    settings = read_settings(lab, dict(parse_qsl(state.query["pin"], keep_blank_values=True)))
    reasons = [problem.message(words) for problem in settings.problems if not problem.idle]
    try:
        if not reasons:
            pinned = Outcome(settings, state.pinned_upload)
            pinned.verdict(words)
            return pinned
    except SimulationError as error:
        reasons = [words("compare.file_needed") if error.code == "file_needed" else words.error(error)]
    page.notices.append(report.message_html("warning", words("compare.unusable", reason=reasons[0]), 'role="alert"'))
    return None


def _compute(state: Visit, settings: Settings, view: str, page: _Page, words: Words) -> None:
    try:
        outcome = Outcome(settings, state.upload)
        if outcome.selection and outcome.selection.omissions and settings.values["data"] == OWN:
            text = f"{own_data.summary(outcome.selection, words)} {words('data.see_below')}"
            page.notices.append(report.message_html("remark", text))
        page.numbers = report.headlines_html(outcome, words) + report.verdict_html(outcome, words)
        if "pin" in state.query and (pinned := _pinned(state, settings.lab, page, words)):
            page.pinned, page.numbers = pinned, report.comparison_html(pinned, outcome, words)
        page.picture = views.picture(view, outcome, page.pinned, words)
        page.outcome = outcome
    except SimulationError as error:
        page.notices.append(report.message_html("warning", words.error(error), 'role="alert" data-testid="notice"'))
    except Exception:
        _LOG.exception("%s failed with %s", settings.lab.id, settings.query())
        page.notices.append(report.message_html("warning", words("app.our_fault"), 'role="alert" data-testid="fault"'))


def _lab_buttons(state: Visit, chapter: Chapter, lab: Lab, words: Words) -> None:
    def open_lab(lab_id: str) -> None:
        view = state.query.get("view")
        kept = view if view in load_lab(lab_id).views else None
        state.edit({**dict.fromkeys(state.given), "lab": lab_id.partition("/")[2], "view": kept, "pin": None})

    titles = {lab_id: words_for(words.language, lab_id)("title") for lab_id in chapter.labs}
    with st.container(key="labs"):
        pills = lambda *arguments, **options: st.pills(*arguments, wrap=True, **options)  # noqa: E731
        one_of(pills, f"lab-{chapter.id}", words(f"chapter.{chapter.id}"), titles, lab.id, open_lab)


def _view(view: str, page: _Page, words: Words) -> None:
    if view == "theory":
        views.theory(words)
    elif page.outcome and view == "code":
        views.code(page.outcome, words)
    elif page.outcome and page.picture and view == "results":
        views.results(page.outcome, page.picture, words)
    elif page.picture:
        views.steps(page.picture)


def show(chapter: Chapter, pages: Mapping[str, st.Page]) -> None:
    state = visit()
    settings, view, problems = _open(state, chapter)
    lab = settings.lab
    words = words_for(state.language, lab.id)
    page = _Page(notices=[_notice(problem, settings, words) for problem in problems[:_MOST_NOTICES]])
    if others := [problem.name[:30] for problem in problems[_MOST_NOTICES:]]:
        page.notices.append(report.message_html("warning", words("app.more_problems", names=others)))

    update, clear = _progress(words)
    with paced(update):
        # The page is sent in one burst after the work, since the browser redraws it for each batch that arrives.
        if not settings.blocked:
            _compute(state, settings, view, page, words)
        clear()
        st.set_page_config(page_title=f"{words('title')} · Simulario")
        _lab_buttons(state, chapter, lab, words)
        with st.sidebar:
            controls.sidebar(settings, words)
        with st.container(horizontal=True, vertical_alignment="center", key="heading"):
            st.html(f'<h1 class="sim-question">{escape(words("question"))}</h1>', width="content")
            if page.outcome and page.outcome.formula:
                st.markdown(f"${page.outcome.formula}$", width="content")

        st.html(f'<div class="sim-report">{"".join(page.notices)}<div class="sim-outcome">{page.numbers}</div></div>')
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="bar"):
            names = {name: words(f"view.{name}") for name in lab.views}
            one_of(st.segmented_control, "view", words("app.view"), names, view, lambda v: state.edit({"view": v}))
            if state.presenting:
                controls.scenarios(settings, words)
                controls.new_sample(settings, words)
            with st.container(horizontal=True, width="content", gap="xsmall", key="tools"):
                tools.show(settings, page.outcome, page.pinned, words)
        with st.container(key="view"):
            _view(view, page, words)
        views.questions(lab, words)
        links.neighbours(pages, lab.id, words)
        if page.outcome and page.outcome.selection:
            own_data.account(page.outcome.selection, settings, words)
