import json

import pytest

from tests.browser import harness

pytestmark = pytest.mark.slow
SIZES = """explorers => explorers.map(explorer => ({
    right: explorer.querySelector("img").getBoundingClientRect().right, height: explorer.offsetHeight }))"""


def kernel_address(page, server):
    return f"{server.url}/api/kernels/{json.loads(page.locator('#jupyter-config-data').text_content())['kernelId']}"


def test_the_workshop_page_works_with_no_code_and_no_internet(chromium, tmp_path):
    stale = tmp_path / "jupyter_data" / "kernels" / "python3" / "kernel.json"
    stale.parent.mkdir(parents=True)
    stale.write_text(json.dumps({"argv": [str(tmp_path / "gone")], "display_name": "Gone", "language": "python"}))
    page, outside = harness.new_tab(chromium, viewport={"width": 1280, "height": 720}), []
    with harness.gaplab_server(tmp_path, "demo") as server:
        page.route(
            lambda url: not url.startswith(server.url), lambda route: (outside.append(route.request.url), route.abort())
        )
        page.goto(server.link)
        explorers = page.locator(".gl-explorer")
        explorers.nth(5).locator("img").wait_for()
        assert page.get_by_text("Try:").count() == explorers.count() + 1
        assert "gl.explore" not in page.locator("body").inner_text()
        assert max(size["height"] for size in explorers.evaluate_all(SIZES)) < 650

        sentence = explorers.first.get_by_role("status")
        explorers.first.locator(".noUi-handle").press("ArrowRight")
        sentence.get_by_text("4.1 s").wait_for()
        page.get_by_role("button", name="Start (click here)").click()
        page.locator(".gl-game[data-phase=at-line]").wait_for()

        first_kernel = kernel_address(page, server)
        assert page.request.get(first_kernel).ok
        page.unroute_all()
        page.set_viewport_size(harness.PHONE["viewport"])
        page.reload()
        explorers.nth(5).locator("img").wait_for()
        assert all(300 < size["right"] <= 390 for size in explorers.evaluate_all(SIZES))
        assert page.request.get(first_kernel).status == 404
        page.locator(".gl-lost").wait_for(state="detached")
    page.get_by_text("The pictures no longer follow the controls").wait_for()
    assert outside == []
    page.context.close()
