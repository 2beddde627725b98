"""The request behind a digest. Format 1 kept only the digest, so likely requests are tried on it.

A page's results may be older than the study's settings. What is not found keeps its digest, and
the dashboard finds it by that when a page asks for it.
"""

import hashlib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import Any, NamedTuple, TypeAlias

from opfcore.storage.saved.format1 import calls, defaults
from opfcore.storage.saved.values import decode_array

UNNAMED = "format_1"
"""The key under which a request that was not found keeps its digest and the text of its case."""

_SOLVERS = ("clarabel", "scs", "mosek", "copt", "cvxopt")
_MOST_TRIES_EACH, _MOST_TRIES_IN_ALL = 3_000, 200_000
_CELLS_BESIDE_AN_EDGE = 6
_Options: TypeAlias = dict[str, Sequence[Any]]


class Filed(NamedTuple):
    digest: str
    kind: str
    fields: Mapping[str, Any]
    """The result's fields, as JSON."""


def requests_of(
    results: Sequence[Filed], settings: Mapping[str, str], own_case: str
) -> Iterator[dict[str, Any]]:
    guesses, tries_left = _Guesses(results, settings), _MOST_TRIES_IN_ALL
    for result in results:
        for values in islice(guesses.about(result), min(tries_left, _MOST_TRIES_EACH)):
            tries_left -= 1
            request = calls.nearest_request(result.kind, values)
            if calls.digest(result.kind, request, own_case) == result.digest:
                guesses.try_first(request)
                yield request
                break
        else:
            yield _unnamed(result, own_case)


def _unnamed(result: Filed, own_case: str) -> dict[str, Any]:
    known = {name: result.fields[name] for name in ("cone", "alpha") if name in result.fields}
    if result.kind in ("point", "cell"):
        known["mu"] = result.fields["mu"]
    if result.kind in ("bound", "solution"):  # Compare asked for these on other cases too
        known["case"] = "unknown"
    return known | {UNNAMED: {"digest": result.digest, "case": own_case}}


class _Guesses:
    def __init__(self, results: Sequence[Filed], settings: Mapping[str, str]) -> None:
        self._settings = settings
        self._theories = [each.fields for each in results if each.kind == "theory"][:2]
        etas = [*self._numbers("eta", "0"), *(theory["eta"] for theory in self._theories)]
        self._penalty: _Options = {"solver": _SOLVERS, "eta": etas, "penalty": ("voltage", "full")}
        rows = defaultdict(set)
        for cell in (each.fields for each in results if each.kind == "cell"):
            rows[cell["cone"], cell["alpha"]].add(cell["mu"])
        self._rows = {row: sorted(mus) for row, mus in rows.items()}

    def try_first(self, request: Mapping[str, Any]) -> None:
        """Try these settings first for the next digest, since a page's results share theirs."""
        for name in self._penalty.keys() & request.keys():
            self._penalty[name] = list(dict.fromkeys((request[name], *self._penalty[name])))

    def about(self, result: Filed) -> Iterator[dict[str, Any]]:
        for options in self._options(result.kind, result.fields):
            for values in product(*options.values()):
                yield dict(zip(options, values, strict=True))

    def _options(self, kind: str, fields: Mapping[str, Any]) -> Iterator[_Options]:
        """Return the values to try for each argument. The last arguments change fastest."""
        if kind == "trial":
            fields = {**fields["point"]["value"], "penalty": fields["penalty"]}
        stated = {name: [fields[name]] for name in ("cone", "mu", "alpha") if name in fields}
        usual: _Options = {**self._penalty, **stated}
        match kind:
            case "point" | "survey":
                yield usual
            case "bound":
                yield {"solver": usual["solver"], **stated}
                yield {"solver": usual["solver"], **stated, "case": self._compared()}
            case "threshold":
                ends = {
                    end: self._numbers(end, defaults.SWEEP[end]) for end in ("mu_min", "mu_max")
                }
                yield {**usual, **ends}
            case "solution":
                yield from self._solve_options(usual, fields)
            case "cell":
                yield {**usual, "rounds": (1, 10)}
            case "edge":
                yield {**usual, **self._brackets(fields)}
            case "theory":
                yield {**usual, "start": ("flat", "file", "projected", "solved")}
            case "trial":
                starts = [_digests(theory["start"]["value"]) for theory in self._theories]
                yield {**usual, "mu": (None, fields["mu"]), "start": starts}

    def _solve_options(self, usual: _Options, fields: Mapping[str, Any]) -> Iterator[_Options]:
        on_compare: _Options = {name: [value] for name, value in calls.SOLVE_ON_COMPARE.items()}
        yield on_compare
        yield {**on_compare, "case": self._compared()}
        rounds = [*map(int, self._numbers("rounds", "200")), len(fields["rounds"])]
        options = {**usual, "rounds": rounds, "start": ("flat", "file")}
        options["bound"] = ("auto", "none", "sdp", "socp", "parabolic")
        if fields["automatic"]:
            yield {**options, "cone": [None], "mu": [None], "alpha": [None], "stop": ["converged"]}
        else:
            yield {**options, "stop": ("converged", "paper")}

    def _brackets(self, edge: Mapping[str, Any]) -> _Options:
        mus = self._rows.get((edge["cone"], edge["alpha"]), [])
        at, reach = bisect_left(mus, edge["mu"]), _CELLS_BESIDE_AN_EDGE
        below, above = mus[max(at - reach, 0) : at + 1][::-1], mus[at : at + reach]
        tight, loose = (above, below) if edge["begins"] else (below, above)
        return {"tight": tight, "loose": loose}

    def _compared(self) -> list[str]:
        names = f"{self._settings.get('cases', '')},{defaults.COMPARED_CASES}".split(",")
        return list(dict.fromkeys(filter(None, names)))

    def _numbers(self, name: str, default: str) -> list[float]:
        """Return the values to try for a number: the study's setting, then the default."""
        with suppress(ValueError):
            if abs(number := float(self._settings.get(name, ""))) < 1e300:
                return [number, float(default)]
        return [float(default)]


def _digests(state: Mapping[str, Any]) -> dict[str, str]:
    arrays = {name: decode_array(data) for name, data in state.items()}
    return {
        name: f"{array.dtype}{array.shape}{hashlib.sha256(array.tobytes()).hexdigest()}"
        for name, array in arrays.items()
    }
