"""The HTML page in a real browser."""

import os
import re
import shutil

import pytest
from helpers import BOOK_LINE

import hfsrt


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
    if path is None:
        assert not os.environ.get("HFSRT_NEED_BROWSER"), "no Chromium on PATH"
        pytest.skip("no Chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser, tmp_path):
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request))

    def open_plan(line):
        hfsrt.write_plan(hfsrt.solve(line, work_limit=10**6), tmp_path / "plan.html")
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield open_plan
    page.close()
    assert faults == []


def test_chart_hover_and_route(show):
    page = show(BOOK_LINE.replace(setup=[[1, 0]] * 4, job_names=["<b>x</b>", "a", "b", "c"]))
    assert "no plan does better" in page.inner_text("#verdict")
    counts = [
        page.locator(f"#plot .{kind}").count() for kind in ("op", "setup", "removal", "bound")
    ]
    assert counts == [8, 4, 7, 1]
    bar = page.locator('.op[data-job="0"] .edge').first
    box = bar.bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 10)
    assert re.match(r"<b>x</b>\nStage 1 M1\nSetup: \d+ to \d+\nProcessing", page.inner_text("#tip"))
    page.mouse.click(box["x"] + 20, box["y"] + 10)
    assert page.locator('.chosen[data-job="0"]').count() == page.locator(".chosen").count() == 2
    assert page.locator("b").count() == 0
    page.keyboard.press("Escape")
    assert page.locator(".chosen").count() == 0


def test_two_thousand_jobs_can_be_zoomed_searched_and_printed(show):
    page = show(hfsrt.generate(2000, [4, 4]))
    labels = page.locator('.op text[display="inline"]')
    assert labels.count() < 100
    while page.is_enabled("#in"):
        page.click("#in")
    assert labels.count() > 3900
    page.fill("#find", "1234")
    box = page.locator(".chosen .edge").first.bounding_box()
    assert 0 < box["x"] < 1280
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) <= 2
