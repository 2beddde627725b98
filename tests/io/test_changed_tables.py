"""A result belongs to the tables as they are when it is asked for."""

import pickle
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

import opfcore
from opfcore.io.columns import PD
from opfcore.network.build import network_of

COST, HEAVY_COST = 5296.69, 7002.70  # MATPOWER's runopf on case9, and with 1.2 times its PD


def with_own_table(case):
    return replace(case, bus=case.bus.copy())


def unlocked(case):
    case.bus.flags.writeable = True
    return case


def copied_then_written(make):
    case = make(opfcore.load_case("case9"))
    return case, case.bus


def behind_a_read_only_view():
    case = opfcore.load_case("case9")
    table = case.bus.copy()
    view = table.view()
    view.flags.writeable = False
    return replace(case, bus=view), table


WAYS = {
    "replace": lambda: copied_then_written(with_own_table),
    "copy": lambda: copied_then_written(opfcore.Case.copy),
    "unlocked": lambda: copied_then_written(unlocked),
    "pickled": lambda: copied_then_written(lambda case: pickle.loads(pickle.dumps(case, 4))),
    "view": behind_a_read_only_view,
}


@pytest.mark.parametrize("way", WAYS)
def test_a_table_written_into_between_two_solves(way):
    case, table = WAYS[way]()
    before = opfcore.solve(case)
    table[:, PD] *= 1.2
    after = opfcore.solve(case)
    assert (before.cost, after.cost) == pytest.approx((COST, HEAVY_COST), abs=0.02)
    assert after.best_known_cost is None
    assert opfcore.info("case9").load_mw == 315
    assert opfcore.load_case(opfcore.load_case("case9")).best_known_cost == pytest.approx(
        COST, 1e-5
    )


def test_a_write_during_a_run_does_not_reach_it():
    case = opfcore.load_case("case9").copy()
    found = opfcore.solve(case, mu=100, rounds=3, on_round=lambda _: case.bus[:, PD].fill(0))
    assert not case.bus[:, PD].any()
    assert found.buses == opfcore.solve("case9", mu=100, rounds=3).buses


def test_a_proof_for_the_earlier_loads_is_refused(tmp_path):
    case, path = opfcore.load_case("case9").copy(), tmp_path / "proof.json"
    opfcore.prove(case, proof=path)
    assert opfcore.verify(case, path).valid
    case.bus[:, PD] *= 1.2
    assert not opfcore.verify(case, path).valid


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif is_dataclass(value):
        yield from arrays_in([getattr(value, field.name) for field in fields(value)])
    elif isinstance(value, tuple | list):
        for item in value:
            yield from arrays_in(item)


def share_memory(first, second):
    return any(np.shares_memory(a, b) for a in arrays_in(first) for b in arrays_in(second))


def test_no_case_network_or_result_shares_memory_with_another():
    case = replace(opfcore.load_case("case9").copy(), coordinates=np.arange(18.0).reshape(9, 2))
    network = network_of(case)
    studies = (opfcore.solve, opfcore.bound, opfcore.dc, opfcore.prove, opfcore.theory)
    results = [study(case) for study in studies]
    assert not share_memory(case, [network, results])
    assert not share_memory(network, results)
    assert not share_memory(opfcore.load_case("case9"), opfcore.load_case("case9"))


def test_the_fingerprint_is_the_released_one():
    assert (
        opfcore.load_case("two_bus")
        .copy()
        .fingerprint.startswith("a3354197bd742e4e0e1c466a1c25ac81")
    )


def test_a_map_follows_coordinates_that_are_written_into():
    places = np.random.default_rng(0).random((9, 2))
    case = replace(opfcore.load_case("case9"), coordinates=places)
    before = opfcore.plots.bus_positions(case)
    places[:, 0] *= -1
    assert opfcore.plots.bus_positions(case)[:, 0] == pytest.approx(-before[:, 0])
