"""Expressions and statements mean what they mean in MATLAB. Expected values are worked by hand."""

import numpy as np
import pytest

from opfcore.errors import CaseError
from opfcore.io.matlab.interpreter import run

INF = np.inf
SQUARE = "a = [1 2 3; 4 5 6; 7 8 9];"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2]", [[-1]]),
        ("[1- 2 +3]", [[-1, 3]]),
        ("[1 -2*3 -sqrt(4) (1 -2)]", [[1, -6, -2, -1]]),
        ("[2 * 3, 4 /2; 1e1 1d1]", [[6, 2], [10, 10]]),
        ("[1 2 ...  more\n 3\n4 5 6 % note; 7\n]", [[1, 2, 3], [4, 5, 6]]),
        ("[1 2\n% 3 4\n\n5 6;;\n]", [[1, 2], [5, 6]]),
        ("[1, 2,\n 3, 4,]", [[1, 2], [3, 4]]),
        ("[Inf -Inf .5 5. +1.e1]", [[INF, -INF, 0.5, 5, 10]]),
        ("[a(1) (2)]", [[1, 2]]),
        ("[a(1,:)' a(2,:)']", [[1, 4], [2, 5], [3, 6]]),
        ("[[1; 2] [3; 4]; [] 5 6]", [[1, 3], [2, 4], [5, 6]]),
        ("[1 ~0 1 ~= 0]", [[1, 1, 1]]),
        ("[-2^2, 2^-1, 2^3^2, -2*-3, 8/4/2, 1-2-3, 1+2*3^2]", [[-4, 0.5, 64, 6, 1, -4, 19]]),
        ("[~0 + 1, 1 | 0 & 0, 3 > 2 > 1, 1/0]", [[2, 1, 0, INF]]),
        ("1./[2 4]", [[0.5, 0.25]]),
        ("2.^[1 2]'", [[2], [4]]),
        ("[1 2] * [3; 4]", [[11]]),
        ("[1 2] .* [3; 4]", [[3, 6], [4, 8]]),
        ("1:2+1", [[1, 2, 3]]),
        ("5:-2:0", [[5, 3, 1]]),
        ("0:0.1:0.3", [[0, 0.1, 0.2, 0.3]]),
        ("size(1:0)", [[1, 0]]),
        ("a(end, end-1:end)", [[8, 9]]),
        ("a([2 end])", [[4, 9]]),
        ("a(a > 5)", [[7], [8], [6], [9]]),
        ("a(a(:, 1) > 1 & a(:, 2) < 8, [3 1])", [[6, 4]]),
        ("a(min(end, 7), a(1, end))", [[9]]),
        ("size(a(:))", [[9, 1]]),
        ("find(a(1, :) > 1)", [[2, 3]]),
        ("find(a == 2)", [[4]]),
        ("[sum(a) sum(a(1, :)) sum([])]", [[12, 15, 18, 6, 0]]),
        ("max(a, [], 2)", [[3], [6], [9]]),
        ("[min([3 NaN 2]) max([1 5], 3)]", [[2, 3, 5]]),
        ("round([0.5 1.5 -2.5 0.49999999999999994])", [[1, 2, -3, 0]]),
        ("[mod(-1, 3) rem(-1, 3) mod(2, 0) fix(-1.5)]", [[2, -1, 2, -1]]),
        ("[sin(acos(0.6)) cosd(60) atan2(1, 1)*4/pi]", [[0.8, 0.5, 1]]),
        ("[any([0 1]) all([0 1]) isempty([]) ismember(5, a) isinf(-Inf)]", [[1, 0, 1, 1, 1]]),
        ("[zeros(1, 2) ones(size([1 1])) repmat(7, 1, 2)]", [[0, 0, 1, 1, 7, 7]]),
        ("[numel(a) length(a(1:2, :)) size(a, 1)]", [[9, 3, 3]]),
        ("sparse([1 1], [2 2], [3 4], 1, 2)", [[0, 7]]),
        ("[0 && undefined, 1 || undefined]", [[0, 1]]),
    ],
)
def test_expression(expression, expected):
    value = run(f"{SQUARE} x = {expression};")["x"]
    np.testing.assert_allclose(value, np.array(expected, dtype=float), rtol=1e-14, strict=False)
    assert value.shape == np.shape(expected)


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("x = [1 2; 3 4]; x(:, 2) = 2 * x(:, 1)", [[1, 2], [3, 6]]),
        ("x = [1 2; 3 4]; x(:, [1 2]) = x(:, [2 1]);", [[2, 1], [4, 3]]),
        ("x = [1 2; 3 4]; x(:, 1) = [8 9];", [[8, 2], [9, 4]]),
        ("x = [1 2; 3 4]; x(:) = 1:4;", [[1, 3], [2, 4]]),
        ("x = [1 2; -3 4]; x(x(:, 1) < 0, [1, 2]) = 0;", [[1, 2], [0, 0]]),
        ("x = [1 2]; x(x > 5) = 0; x(end+1, :) = [3 4]; x(1, 3) = 5;", [[1, 2, 5], [3, 4, 0]]),
        ("x = [1; 2]; x(4) = 3;", [[1], [2], [0], [3]]),
        ("x(:, 1) = [1 2]; x(:, 2) = 5;", [[1, 5], [2, 5]]),
        ("x = [1 2; 3 4; 5 6]; x([1 3], :) = []; x(:, 1) = [];", [[4]]),
        ("x = 1:4; x(x == 2) = [];", [[1, 3, 4]]),
        ("x = [1 2] > 1; x(1) = 5;", [[5, 1]]),
        ("x = [1 2]; y = x; y(1) = 9; z = x'; z(2) = 9;", [[1, 2]]),
        ("s.a.b = [1 2]; t = s; t.a.b(1) = 9; x = s.a.b;", [[1, 2]]),
        ("s = struct('a', 3); x = s.a + isfield(s, 'b');", [[3]]),
        ("x = 1, if x > 1, x = 2; elseif x == 1, x = 3; else x = 4; end", [[3]]),
        ("x = 1; if [1 0], x = 2; end; if [], x = 3; end", [[1]]),
        ("x = 1; if 0\n x = unknown(2);\nelse\n if 1, x = 5; end\nend", [[5]]),
        ("x = 1; if x, return; end\nx = 2;", [[1]]),
        ("x = 1;\n%{\nx = 2;\n %{\n %}\nx = 3;\n%}\n%{ one line\nx = x + 10;", [[11]]),
        ("x = [1\n%{\n2\n%}\n3];", [[1], [3]]),
        ("t = 'it''s 5% ; ]'; x = numel(t); % it's", [[11]]),
        ("x = 1; # as Octave writes it\nif x != 2, x = !x; endif", [[0]]),
        ("[~, x] = size([1 2 3]); fprintf('%d\\n', x);", [[3]]),
        ("c = {'a', 2}; c{3} = 4; x = [c{2} c{end}];", [[2, 4]]),
        ("c = idx_dcline; x = [c.PMIN c.LOSS1];", [[10, 17]]),
        ("[a b c d e f g h i j x] = idx_gen;", [[22]]),
        ("[a, b, c, d, e, f, g, h, i, ...\n j, k, x] = idx_brch;", [[14]]),
        ("define_constants\nx = [PD PMAX ANGMAX COST REF];", [[3, 9, 13, 5, 3]]),
        ("function x = my-case()\nx = 1;\nend\nfunction y = other\nx = 2;\nend", [[1]]),
    ],
)
def test_statements(program, expected):
    assert run(program)["x"].tolist() == expected


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("switch 1, end", "'switch' is not supported"),
        ("x = loadcase('../mine.m');", "a case file cannot open another file"),
        ("eval('a = 1');", "eval is neither"),
        ("x = a(4, 1);", "index 4 is outside a 3×3 array"),
        ("a(0, 1) = 2;", "index 0 is not a whole number"),
        ("a(:, 1) = [1 2];", "a 1×2 array does not fit 3×1 places"),
        ("a(1, 2) = [];", "only whole rows or columns"),
        ("x = a + [1 2];", "sizes 3×3 and 1×2 do not match"),
        ("x = 1 / a;", "is ./ meant"),
        ("x = a(:, 1) * a(:, 2);", "is .* meant"),
        ("x = sqrt(-1);", "complex"),
        ("x = (-8)^(1/3);", "complex"),
        ("x = [1 2i];", "unexpected word 'i'"),
        ("x = [1.2.3];", "unexpected number"),
        ("x = [1,,2];", "unexpected ,"),
        ("x = 2^-1^2;", "signed exponent"),
        ("x = 'open;", "never closed"),
        ("x = [1 2", "never closed"),
        ("x = @sin;", "'@' is not supported"),
        ("a += 1;", "unexpected ="),
        ("a.b = 1;", "a is not a struct"),
        ("s(2).b = 1;", "arrays of structs"),
        ("x = 'a' + 1;", "not a text"),
        ("if a", "has no 'end'"),
        ("if NaN, end", "neither true nor false"),
        ("[x, y] = max(a);", "2 outputs"),
        ("%{", "never closed"),
    ],
)
def test_the_rest_is_refused_with_its_line_and_text(line, problem):
    with pytest.raises(CaseError) as caught:
        run(f"{SQUARE}\n%{{\n\n%}}\n{line}\ny = 1;")
    message = str(caught.value)
    assert message.startswith("Line 5: ")
    assert problem in message
    assert message.endswith(line)


@pytest.mark.parametrize("row", [0, 1, 700, 1199])
@pytest.mark.parametrize("fault", ["1 2", "1 2 3 4", "1 O 3"])
def test_a_faulty_row_of_a_long_table_is_named(row, fault):
    rows = ["1 2 3;"] * 1200
    rows[row] = fault
    with pytest.raises(CaseError, match=f"^Line {row + 2}: .*: {fault}$"):
        run("x = [\n" + "\n".join(rows) + "\n];")


def test_plain_rows_and_computed_rows_give_the_same_table():
    random = np.random.default_rng(3)
    table = random.normal(size=(1200, 4)) * 10.0 ** random.integers(-9, 9, (1200, 4))
    for share in (0, 0.01, 1):
        rows = [
            " ".join(map(repr, row)) + ("*1" if random.random() < share else "")
            for row in table.tolist()
        ]
        assert np.array_equal(run("x = [" + ";\n".join(rows) + "]")["x"], table)
