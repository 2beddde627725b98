from dataclasses import replace

import pytest

from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.network.search import find_buses

NAMES = ("Zürich 2", "Zurich  Nord", "Nord", "Bern", "a.*")


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("2", [1]),  # the number wins over a name that holds it
        (" Bus 04", [3]),
        ("zurich", [0, 1]),
        ("NORD", [2]),
        ("nord zür", [1]),
        (".*", [4]),
        ("9" * 5000, []),
        (" ", []),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bus_is_found_by_number_or_name(text, found):
    assert find_buses(network_of(replace(load_case("case5"), bus_names=NAMES)), text) == found
