def test_the_printed_link_needs_a_token_and_opens_the_first_lesson_with_its_pictures(lab):
    page = lab.page
    assert page.request.get(f"{lab.server.url}/api/contents").status == 403
    page.goto(lab.server.link)
    lab.wait_for_kernel()
    page.get_by_role("heading", name="00 · Start here").wait_for()
    page.locator(".jp-RenderedImage img").first.wait_for()
    assert page.locator(".jp-OutputArea").get_by_text("model not found").count() == 0


def test_a_slider_moved_by_key_changes_the_picture(lab):
    lab.open(lab.copy(lab.server.root / "02_greenshields_and_raff.ipynb"))
    lab.run_all()
    explorer = lab.page.locator(".widget-vbox", has_text="The curves cross").first
    picture = explorer.locator("img")
    before = picture.get_attribute("src")
    explorer.locator(".noUi-handle").first.press("ArrowRight")
    lab.page.wait_for_function(
        "([img, old]) => img.querySelector('img').src !== old", arg=[explorer.element_handle(), before]
    )
    assert explorer.locator(".widget-readout").first.inner_text() == "1.25"
    assert explorer.get_by_role("status").inner_text() in picture.get_attribute("alt")
