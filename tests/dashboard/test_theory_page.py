"""Theory offers only what it has checked."""


def test_the_offered_start_and_alpha_were_checked_and_make_both_theorems_apply(dashboard):
    page = dashboard.open("theory", alpha=0.2)
    assert "Use a feasible start, and raise α to 1" in page.text
    assert "Both theorems apply there" in page.text
    (checked,) = page.results("offer_projected")
    page.press("Use a feasible start")
    assert page.results("theory")[0] is checked
    assert "Both theorems apply at this start" in page.text and "apply there" not in page.text
    assert "Raise α to 1" in page.fill("Diagonal weight α", 0.2).text
