from tests.browser import harness


def test_the_workshop_page_works_with_no_code_and_no_internet(chromium, tmp_path):
    with harness.gaplab_server(tmp_path, "demo") as server:
        page, outside = harness.new_tab(chromium), []
        page.route(
            lambda url: not url.startswith(server.url), lambda route: (outside.append(route.request.url), route.abort())
        )
        page.goto(server.link)
        explorers = page.locator(".gl-explorer")
        explorers.nth(5).locator("img").wait_for()
        assert page.get_by_text("Try:").count() == explorers.count() + 1
        assert "gl.explore" not in page.locator("body").inner_text()

        sentence = explorers.first.get_by_role("status")
        explorers.first.locator(".noUi-handle").press("ArrowRight")
        sentence.get_by_text("4.1 s").wait_for()
        page.get_by_role("button", name="Start (click here)").click()
        page.locator(".gl-game[data-phase=at-line]").wait_for()
        assert outside == []
        page.context.close()
