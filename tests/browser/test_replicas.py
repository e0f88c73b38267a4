"""deploy/nginx.conf, with real nginx in front of two replicas."""

import os
import shutil
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect

from tests.support.pages import download, shows_mean
from tests.support.server import ROOT, fetch, serving

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
MAIN = """daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}
http {{
    log_format replica "$upstream_addr $request_method $uri";
    access_log {folder}/access.log replica;
    {temporary}
    {site}
}}"""

RECORD_CONNECTION = """() => {
    const app = document.querySelector('.stApp');
    window.states = [];
    new MutationObserver(() => states.push(app.dataset.testConnectionState))
        .observe(app, { attributeFilter: ['data-test-connection-state'] });
}"""


@contextmanager
def faculty(folder, base):
    if not NGINX:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx wasn't found (Debian: apt install nginx-light).")
    with ExitStack() as stack:
        replicas = [stack.enter_context(serving(env={"STREAMLIT_SERVER_BASE_URL_PATH": base})) for _ in range(2)]
        site = (ROOT / "deploy" / "nginx.conf").read_text(encoding="utf-8")
        site = site.replace("location / {", f"location {base or '/'} {{").replace(
            "listen 8080", "listen 127.0.0.1:PORT"
        )
        for port, replica in zip((":8501;", ":8502;"), replicas, strict=True):
            site = site.replace(port, f":{replica.port};")
        temporary = "".join(
            f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        (folder / "template").write_text(MAIN.format(folder=folder, temporary=temporary, site=site))
        start = f"sed s/PORT/{{port}}/ {folder}/template > {folder}/conf && exec {NGINX} -e stderr -c {folder}/conf"
        yield stack.enter_context(serving(["sh", "-c", start])).url + base, replicas


def replicas_that_served(folder, ending):
    lines = (folder / "access.log").read_text().splitlines()
    return [int(line.split()[0].rpartition(":")[2]) for line in lines if line.endswith(ending)]


@pytest.mark.parametrize("base", ["", "/simulario"])
def test_a_class_is_spread_over_replicas_and_survives_the_loss_of_one(visit, tmp_path, base):
    with faculty(tmp_path, base) as (url, replicas):
        for _ in range(40):
            fetch(f"{url}/_stcore/health?")
        assert set(replicas_that_served(tmp_path, "/health")) == {replica.port for replica in replicas}

        page = visit(f"{url}/metropolis?lab=random-walk&scale=3&n=2000")
        shows_mean(page, scale=3, n=2000)
        draws = download(page, "CSV", tmp_path)
        page.get_by_role("button", name="Share").click()
        expect(page.locator(".st-key-share-link pre code")).to_contain_text(f"{url}/metropolis?")
        page.keyboard.press("Escape")
        page.get_by_role("slider", name="Step size").press("ArrowRight")
        shows_mean(page, scale=4, n=2000)

        (port,) = set(replicas_that_served(tmp_path, ".csv"))
        page.evaluate(RECORD_CONNECTION)
        next(replica for replica in replicas if replica.port == port).process.kill()
        page.wait_for_function("window.states.includes('PINGING_SERVER') && window.states.at(-1) === 'CONNECTED'")
        page.wait_for_timeout(500)
        shows_mean(page, scale=4, n=2000)
        page.get_by_role("button", name="New sample").click()
        shows_mean(page, seed=2, scale=4, n=2000)
        page.get_by_role("radio", name="Step by step").click()
        expect(page.get_by_test_id("player-caption")).to_be_visible()

        page.goto(f"{url}/diagnostics?lab=your-chains&data=own")
        page.locator("input[type=file]").set_input_files(draws)
        expect(page.get_by_test_id("data-read")).to_contain_text("Rows used: 7200")
