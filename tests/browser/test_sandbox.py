from playwright.sync_api import expect

LIGHT_TAILED = "/sandbox?p=normal(0,1)&h=x^2&q=normal(0,0.6)"


def test_a_typed_problem_is_read_back_and_gets_sliders(visit):
    lab = visit("/sandbox").type("p", "dnorm(x, 0, 2)").type("h", "x**2").type("q", "N（0，3）")
    assert lab.numbers["exact"] == "4"
    assert "sd" in lab.text("#pl-reading-q")
    expect(lab.page.locator("#pl-reading-p .katex")).to_be_visible()
    lab.page.locator(".pl-hand input[type=range]").last.press("Home")
    assert lab.painted().numbers["variance"] == "∞"
    assert lab.named("q").input_value() != "N（0，3）"
    assert visit(lab.link).numbers == lab.numbers


def test_an_error_stands_by_its_field_with_the_text_and_the_picture_kept(visit):
    lab = visit(LIGHT_TAILED)
    numbers, picture, typed = lab.numbers, lab.outlines("densities"), "x^2 + <b>sinn(x)"
    lab.type("h", typed)
    expect(lab.page.locator("#pl-error-h")).to_be_visible()
    assert (lab.named("h").input_value(), lab.numbers) == (typed, numbers)
    assert lab.outlines("densities") == picture
    assert lab.page.locator(".pl-lab b").count() == 0
    assert lab.type("h", "x^4").numbers["exact"] == "3"
    expect(lab.page.locator("#pl-error-h")).to_be_hidden()


def test_a_link_with_a_bad_formula_opens_on_its_error(visit):
    lab = visit("/sandbox?q=normal(0,-1)")
    expect(lab.page.locator("#pl-error-q")).to_contain_text("sd")
    assert lab.named("q").input_value() == "normal(0,-1)"


def test_suggestions_and_the_defensive_mixture_mend_an_infinite_variance(visit):
    lab = visit(LIGHT_TAILED)
    assert lab.numbers["variance"] == "∞"
    lab.click("defend")
    expect(lab.page.locator("[data-readout=variance] .pl-value")).not_to_have_text("∞")
    defended = float(lab.painted().numbers["variance"])
    lab.click("suggest").page.locator("[data-table=suggestions] button").first.click()
    assert float(lab.painted().numbers["variance"]) < min(defended, 0.5)


def test_four_proposals_can_be_pinned_and_travel_in_the_link(visit):
    lab = visit(LIGHT_TAILED)
    for sd in range(1, 6):
        lab.type("q", f"normal(0, {sd})").click("pin")
        expect(lab.page.locator(".pl-actions")).to_contain_text("inned")
    expect(lab.page.locator(".pl-actions")).to_contain_text("Four proposals")
    other = visit(lab.link)
    assert other.text("[data-table=pins]") == lab.text("[data-table=pins]")
    removers = other.page.locator("[data-table=pins]").get_by_role("button", name="Remove")
    expect(removers).to_have_count(4)
    removers.first.click()
    expect(removers).to_have_count(3)


def test_a_slow_press_on_pin_takes_the_q_just_typed(visit):
    lab = visit("/sandbox")
    lab.named("q").fill("0.5*normal(3, 1) + 0.5*normal(4, 1)")
    lab.named("pin").click(delay=1000)
    expect(lab.page.locator("[data-table=pins] tbody tr").first).to_contain_text("normal(4, 1)")
    assert "Pinned" in lab.painted().text(".pl-actions")


def test_the_gallery_opens_an_exercise(visit):
    lab = visit("/sandbox")
    lab.named("gallery").select_option("no_mean")
    assert "cauchy" in lab.painted().named("p").input_value()
    assert "does not exist" in lab.text(".pl-verdict")


def test_a_lesson_opens_in_the_sandbox_with_its_numbers(visit):
    lab = visit("/gaussian_tail?rate=3&n=900&seed=4")
    numbers = lab.numbers
    lab.page.locator(".pl-to-sandbox").click()
    expect(lab.named("suggest")).to_be_visible()
    assert lab.painted().numbers == numbers


def paste(lab, name, text):
    lab.named(name).evaluate(
        """(input, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }""",
        text,
    )


def test_an_integral_is_pasted_questioned_and_presented(visit):
    lab = visit("/sandbox")
    paste(lab, "p", r"\int_0^2 t^2 \, dt")
    expect(lab.named("kind")).to_have_value("integral")
    assert (lab.named("h").input_value(), lab.named("support").input_value()) == (
        "t^2",
        "0 < t < 2",
    )
    assert lab.painted().numbers["exact"] == "2.667"
    expect(lab.named("estimator")).to_be_hidden()

    offers = lab.type("h", "e^-2t").page.locator("#pl-offers-h button")
    expect(offers.locator(".katex")).to_have_count(2)
    offers.last.click()
    expect(lab.named("h")).to_have_value("e^(-2t)")
    assert lab.painted().numbers["exact"] == "0.4908"

    lab.type("q", "N(1, 0.25)").page.locator("#pl-offers-q button").click()
    expect(lab.page.locator("#pl-reading-q")).to_contain_text("0.5")
    lab.click("present")
    expect(lab.page.locator("#pl-reading-h .katex")).to_be_visible()
    expect(lab.named("h")).to_be_hidden()


def test_a_constant_keeps_its_moved_value_through_edits_and_adapting(visit):
    lab = visit("/sandbox").type("h", "z > k where k = 2").type("q", "normal(k - 1, 1)")
    assert lab.type("c_k-box", "3").numbers["exact"] == "0.00135"
    assert lab.named("h").input_value() == "z > k where k = 3"
    before = float(lab.type("p", "dnorm(z)").numbers["gain"].strip("×").replace(",", ""))
    lab.click("adapt")
    expect(lab.page.locator(".pl-actions")).to_contain_text("refitted")
    after = lab.painted().numbers
    assert after["exact"] == "0.00135"
    assert float(after["gain"].strip("×").replace(",", "")) > before


def test_a_pasted_column_keeps_its_empty_cells_visible(visit):
    lab = visit("/sandbox?h=λ&q=gamma(9,3)")
    for column, outcome in (
        ("2\r\n\r\n3\r\n", "#pl-error-p"),
        ("2\r\n5\r\n3\r\n", "[data-readout=evidence]"),
    ):
        lab.named("p").fill("prod(dpois(y, λ)) where y = ")
        paste(lab, "p", column)
        lab.named("p").press("Enter")
        expect(lab.painted().page.locator(outcome)).to_be_visible()
    assert lab.numbers["exact"] == "3.667"
