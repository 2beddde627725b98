import re

import pytest

from opfcore.dashboard.text import plain, with_greek
from opfcore.report.numbers import duration


@pytest.mark.parametrize("text", ["<b>x</b>", "$5 or $6", "![a](b)", ":red[x]", "a_b_c *d* `e`"])
def test_every_markdown_character_is_escaped(text):
    assert re.sub(r"\\(.)", r"\1", plain(text)) == text
    assert re.fullmatch(r"[a-z0-9 ]*", re.sub(r"\\.", "", plain(text)))


def test_durations_are_rough():
    assert [duration(s) for s in (0.1, 42, 150.1, 7300)] == ["1 s", "42 s", "3 min", "2 hours"]


def test_a_page_shows_symbols_as_greek_letters():
    text = "Delta must be small at mu = 2 and alpha = 5; see mu_min."
    assert with_greek(text) == "δ must be small at μ = 2 and α = 5; see mu_min."
