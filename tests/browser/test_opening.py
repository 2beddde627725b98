"""What a browser has to load before the first figure."""

_PLOTLY_LOADS = """performance.getEntriesByType("resource")
    .filter((each) => each.name.includes("plotly.min.js"))
    .map((each) => ({ by: each.initiatorType, bytes: each.transferSize }))"""


def test_plotly_is_asked_for_with_the_page_and_sent_only_once(new_app):
    app = new_app().open("case")
    (first,) = app.page.evaluate(_PLOTLY_LOADS)
    assert first["by"] != "script" and first["bytes"] > 1e6
    (again,) = app.open(points=3).page.evaluate(_PLOTLY_LOADS)
    assert again["bytes"] == 0 and app.traces("sweep")
