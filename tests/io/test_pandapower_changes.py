"""A change in pandapower's private converter gives a message that names it, and no wrong case."""

import pandapower as pp
import pytest
from pandapower import pd2ppc

import opfcore


@pytest.fixture(scope="module")
def net():
    net = pp.create_empty_network()
    high, near, far = (pp.create_bus(net, kv) for kv in (110, 20, 20))
    pp.create_ext_grid(net, high)
    pp.create_transformer(net, high, near, "25 MVA 110/20 kV")
    pp.create_line(net, near, far, 2, "NA2XS2Y 1x240 RM/25 12/20 kV")
    pp.create_gen(net, far, 1, min_p_mw=0, max_p_mw=2, min_q_mvar=-1, max_q_mvar=1)
    pp.create_load(net, far, 3)
    assert len(opfcore.load_case(net).gen) == 2
    return net


def reverse_generators(net, ppc):
    ppc["gen"] = ppc["gen"][::-1]


def reverse_branch_groups(net, ppc):
    net._pd2ppc_lookups["branch"] = dict(reversed(net._pd2ppc_lookups["branch"].items()))


def drop_a_branch(net, ppc):
    ppc["branch"] = ppc["branch"][1:]


def rename_the_order(net, ppc):
    del net["_gen_order"]


@pytest.mark.parametrize(
    "change", [reverse_generators, reverse_branch_groups, drop_a_branch, rename_the_order]
)
def test_a_changed_result(net, change, monkeypatch):
    convert = pd2ppc._pd2ppc

    def changed(net):
        found = convert(net)
        change(net, found[0])
        return found

    monkeypatch.setattr(pd2ppc, "_pd2ppc", changed)
    with pytest.raises(opfcore.CaseError, match="is not the one that opfcore knows"):
        opfcore.load_case(net)


def _pd2ppc(net, a_new_argument): ...


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.delattr("pandapower.auxiliary._init_runopp_options"),
        lambda patch: patch.setattr("pandapower.pd2ppc._pd2ppc", _pd2ppc),
        lambda patch: patch.setattr("pandapower.pypower.idx_brch.BR_G", 24),
    ],
    ids=["name gone", "new argument", "column moved"],
)
def test_a_changed_module(net, change, monkeypatch):
    change(monkeypatch)
    with pytest.raises(opfcore.CaseError, match=r'pip install "pandapower==3\.5\.\*"'):
        opfcore.load_case(net)
