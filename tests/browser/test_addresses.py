from playwright.sync_api import expect

from benchmarks import harness


def test_a_copied_link_shows_the_same_picture_in_another_browser(visit):
    first = visit("/light_vs_heavy_tails")
    first.page.locator("[data-scene=t_target]").click()
    first.painted().type("sd-box", "1.37").type("n-box", "12,345").click("again").click("log")
    second = visit(first.link, locale="zh-CN")
    assert (second.shown["sd"], second.shown["n"], second.shown["seed"]) == ("1.37", "12345", "1")
    assert (second.shown, second.numbers) == (first.shown, first.numbers)
    assert all(second.outlines(name) == first.outlines(name) for name in ("densities", "running"))


def test_a_deep_link_works_as_a_fresh_servers_first_request(visit, command):
    path = "/gaussian_tail?rate=3&n=777&seed=5"
    with harness.Server(command) as fresh:
        cold, warm = visit(fresh.url + path), visit(path)
        assert cold.numbers == warm.numbers
        expect(cold.page.get_by_role("link", name="Sandbox", exact=True)).to_be_visible()
        expect(cold.page.get_by_test_id("stSidebar")).to_have_count(0)
        assert cold.type("rate-box", "4").numbers == warm.type("rate-box", "4").numbers
        assert cold.shown["rate"] == "4"


def test_bad_values_fall_back_with_a_notice_that_stays_text(visit):
    lab = visit("/gaussian_tail?rate=<img src=x>&n=0&seed=7")
    notices = lab.text(".pl-notices")
    assert "rate" in notices and "<img src=x>" in notices and "1,000,000" in notices
    assert lab.page.locator(".pl-notices img").count() == 0
    assert (lab.query["rate"], lab.query["n"], lab.query["seed"]) == ("1", "5000", "7")


def test_a_bad_number_is_kept_in_its_box_beside_the_last_picture(visit):
    lab = visit("/gaussian_tail?rate=3")
    numbers = lab.numbers
    lab.type("rate-box", "-2")
    expect(lab.page.locator("#pl-error-rate")).to_contain_text("-2")
    assert lab.named("rate-box").input_value() == "-2"
    assert (lab.numbers, lab.query["rate"]) == (numbers, "3")
    assert lab.type("rate-box", "２。５").shown["rate"] == "2.5"
    expect(lab.page.locator("#pl-error-rate")).to_be_hidden()


def test_the_menu_and_the_back_button_keep_each_pages_own_state(visit):
    lab = visit("/gaussian_tail").type("rate-box", "3").type("n-box", "300")
    link, numbers = lab.link, lab.numbers
    lab.page.get_by_role("link", name="Cauchy tail", exact=True).click()
    expect(lab.named("alpha")).to_be_visible()
    assert "rate" not in lab.painted().query
    expect(lab.page.locator(".pl-notices")).to_be_hidden()
    lab.page.go_back()
    expect(lab.named("rate-box")).to_have_value("3")
    assert (lab.painted().link, lab.numbers) == (link, numbers)


def test_the_language_follows_the_browser_and_then_the_link(visit):
    lab = visit("/cauchy_tail?alpha=1.5", locale="zh-CN")
    assert lab.query["lang"] == "zh"
    assert not lab.text("h1").isascii()
    numbers = lab.numbers
    lab.named("lang").select_option("en")
    expect(lab.page.get_by_role("link", name="Gaussian tail").first).to_be_visible()
    expect(lab.named("again")).to_have_text("Draw again")
    assert lab.painted().numbers["estimate"] == numbers["estimate"]
    assert (lab.query["lang"], lab.query["alpha"]) == ("en", "1.5")
    lab.page.get_by_role("link", name="Sandbox", exact=True).click()
    expect(lab.named("suggest")).to_have_text("Suggest a proposal")


def test_the_embed_snippet_shows_the_same_numbers_in_a_course_page(visit):
    lab = visit("/cauchy_tail?alpha=1.25")
    lab.unfold("share")
    expect(lab.named("link")).to_have_value(lab.link.replace("&present=0", "") + "&present=0")
    snippet, estimate = lab.named("embed").input_value(), lab.numbers["estimate"]
    lab.page.goto(lab.link.split("/cauchy_tail")[0] + "/_stcore/health")
    lab.page.evaluate("snippet => { document.body.innerHTML = snippet; }", snippet)
    framed = lab.page.frame_locator("iframe").locator("[data-readout=estimate] .pl-value")
    expect(framed).to_have_text(estimate)
