"""A printed gap or bound must be true as printed."""

import pytest

from opfcore.report.numbers import bound_money, gap_text


@pytest.mark.parametrize(
    ("percent", "text"),
    [
        (10.8401, "10.841%"),
        (0.1, "0.100%"),
        (0.001867, "0.0019%"),
        (0.000222, "0.00023%"),
        *((noise, "under 0.0001%") for noise in (2e-5, 1e-12, 0, -1e-7)),
    ],
)
def test_a_gap_is_rounded_up_to_two_digits_or_more_and_noise_has_none(percent, text):
    assert gap_text(percent) == text


@pytest.mark.parametrize(
    ("bound", "text"),
    [(5296.689, "5,296.68"), (1.239, "1.23"), (0.123459, "0.1234"), (-2.001, "-2.01"), (0.0, "0")],
)
def test_a_bound_is_rounded_down(bound, text):
    assert bound_money(bound) == f"{text} $/h"
