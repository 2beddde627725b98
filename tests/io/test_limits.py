"""No file gets more than its share, and none gets anything but our own error."""

import contextlib
import io
import random
import re

import numpy as np
import pytest
import scipy.io

from opfcore.certificates.power_sums import capacity_shortfall
from opfcore.errors import CaseError
from opfcore.io import formats, limits, matfile
from opfcore.io.load import read_case
from opfcore.io.matlab import tokens
from opfcore.io.matlab.functions import _FUNCTIONS
from opfcore.io.matlab.interpreter import run
from opfcore.network.build import network_of
from tests.io.samples import TEXT, sample

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "program",
    [
        "x = zeros(1e6);",
        "x = 1:1e15;",
        "x(9e6, 9e6) = 1;",
        "x = (1:1e5)' + (1:1e5);",
        "x = (1:1e5)' * (1:1e5);",
        "x = ones(900); x = x * x;",
        "x = repmat(1:1000, 1e5, 1e5);",
        "x = 1; k = ones(1, 1e5); y = x(k, k);",
        "x = zeros(0, 1e12);",
        "x = 'ab';" + "x = [x x];" * 60,
        "x.a = 1;" + "x.a = x; x.b = x;" * 30,
        "x = 1:1e6;" + "x + x;" * 100,
        "x = " + "(" * 5000 + "1" + ")" * 5000,
        "x = " + "[" * 5000,
        "x = " + "-" * 5000 + "1",
        "x = " + "abs(" * 5000,
        "if 1\n" * 5000,
        "x" + ".a" * 5000 + " = 1",
    ],
    ids=lambda program: program[:30],
)
def test_past_a_limit_the_file_is_refused(program):
    with pytest.raises(CaseError, match=r"^Line \d+: .*the limit"):
        run(program)


def test_long_chains_and_the_deepest_nesting_are_within_the_limits():
    assert run("x = 0" + " + 1" * 5000)["x"] == 5000
    depth = limits.MAX_NESTING
    assert run("x = " + "0 | 1 & 1 == 0 + 1 * abs(" * depth + "1" + ")" * depth)["x"] == 1


@pytest.mark.parametrize(
    "text", ["x = 1;" * 300, "x = [" + "\n" * 9000 + "]"], ids=["words", "rows"]
)
def test_length_is_limited(monkeypatch, text):
    monkeypatch.setattr(tokens, "MAX_TOKENS", 1000)
    with pytest.raises(CaseError, match="more than 1,000 words"):
        run(text)


def test_size_is_limited_before_and_after_unpacking(monkeypatch):
    for module in (formats, matfile):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 10**6)
    with pytest.raises(CaseError, match="larger than 1 MB"):
        read_case(b"%" * (10**6 + 1), "big.m")
    packed = io.BytesIO()
    scipy.io.savemat(packed, {"bus": np.zeros((500, 500))}, do_compression=True)
    with pytest.raises(CaseError, match="unpacks to more than 1 MB"):
        read_case(packed.getvalue(), "big.mat")


def opens(data, filename):
    try:
        capacity_shortfall(network_of(read_case(data, filename)))
    except CaseError as error:
        assert "\n" not in str(error)
        return False
    return True


def test_fuzzed_case_files(rounds=1500):
    generator = random.Random(1)
    words = re.findall(r"[\w.]+|\s+|.", TEXT + "mpc.bus(:, 3) = mpc.bus(:, 3) / 2;")
    odd = [*"[](){}';,:=%-*^\n\0~", "...", "end", "if", "NaN", "Inf", "1e308", "1e-320", "0", "4"]
    opened = 0
    for _ in range(rounds):
        changed = list(words)
        for _ in range(generator.randint(1, 3)):
            changed[generator.randrange(len(changed))] = generator.choice(odd + words[::9])
        opened += opens("".join(changed).encode(), "fuzz.m")
    assert 0 < opened < rounds


def test_fuzzed_programs(rounds=4000):
    generator = random.Random(2)
    atoms = ["0", "1", "2", "-1", "0.5", "Inf", "NaN", "1e300", "[]", "{}", "''", "'t'", "end", ":"]
    atoms += ["a", "v", "c", "s", "s.f", "true", "zeros(0, 2)", "zeros(2, 0)"]
    signs = ["+", "*", "/", "^", ".^", "==", "&", "&&", ":", " ", ";"]
    fields = ["bus", "gen", "baseMVA", "version", "bus_name", "gencost", "A", "dcline"]

    def expression(depth):
        if not depth or generator.random() < 0.3:
            return generator.choice(atoms)
        parts = [expression(depth - 1) for _ in range(generator.choice([1, 1, 2, 2, 3, 5]))]
        joined, listed = generator.choice(signs).join(parts), ", ".join(parts)
        function, variable = generator.choice(list(_FUNCTIONS)), generator.choice("avc")
        forms = [f"[{joined}]", f"{{{listed}}}", f"({joined})'", f"~{parts[0]}", f"c{{{listed}}}"]
        return generator.choice([*forms, f"{variable}({listed})", *[f"{function}({listed})"] * 3])

    finished = 0
    for k in range(rounds):
        name, one, two = generator.choice("avcsx"), expression(1), expression(1)
        targets = [name, name, f"{name}({one})", f"{name}({one}, {two})", f"{name}{{{one}}}"]
        start = "a = [1 2; 3 4]; v = 1:3; c = {'t', 1}; s.f = 1;"
        with contextlib.suppress(CaseError):
            run(f"{start} {generator.choice(targets)} = {expression(2)};")
            finished += 1
        if k % 8 == 0:
            opens(f"{TEXT}{start} mpc.{generator.choice(fields)} = {one}".encode(), "fuzz.m")
    assert rounds / 10 < finished < rounds


def test_fuzzed_mat_files(rounds=1000):
    generator, case, file = random.Random(3), sample(), io.BytesIO()
    fields = {"version": "2", "baseMVA": 100, "bus": case.bus, "gen": case.gen}
    names = np.array(case.bus_names, dtype=object)
    scipy.io.savemat(file, {"mpc": fields | {"branch": case.branch, "bus_name": names}})
    opened = 0
    for _ in range(rounds):
        data = bytearray(file.getvalue())
        for _ in range(generator.randint(1, 4)):
            data[generator.randrange(120, len(data))] = generator.randrange(
                generator.choice([20, 256])
            )
        opened += opens(bytes(data), "fuzz.mat")
    assert 0 < opened < rounds
