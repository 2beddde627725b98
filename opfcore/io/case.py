"""A case as its file states it: MATPOWER's version 2 tables, in MW and degrees."""

import hashlib
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from opfcore.arrays import Floats

_EDITS_NAMED = 4


@dataclass(frozen=True, eq=False)
class Case:
    """The tables of one case, every row kept.

    A loaded case's tables are read-only; those of its `copy()` can be written into. A result
    belongs to the tables as they are when it is asked for.

    Attributes
    ----------
    name : str
        The catalog name, or the file's name without its extension.
    base_mva : float
        The power that is 1 p.u.
    bus, gen, branch : array
        MATPOWER's tables of those names.
    gencost, dcline, dclinecost : array or None
        MATPOWER's optional tables.
    bus_names : tuple of str or None
        One for each row of `bus`.
    dc_lines : bool
        Whether the rows of `dcline` are modelled.
    best_known_cost : float or None
        A published cost of a feasible point, in $/h.
    notices : tuple of str
        What a user should know about how the file was read, in sentences.
    left_out : tuple of str
        What the file holds that affects the OPF and is not modelled, such as "soft limits".
    coordinates : array or None
        x and y (or longitude and latitude) for each row of `bus`; NaN where unknown.
    current_scale : array or None
        Two columns for each row of `branch`. Where they are not 0, `RATE_A` limits current
        instead of apparent power: the current at the from and the to end, expressed as MVA at
        1 p.u., is at most `RATE_A` times these.
    branch_shunts : array or None
        `GS` and `BS` at the from end, then at the to end, for each row of `branch`: iron losses,
        magnetizing and line reactors. `bus` already includes those of the branches in service.
    areas : array or None
        MATPOWER's table of that name. It is only kept for export.
    labels : mapping of str to tuple of str
        Text for each row of a table: `gentype`, `genfuel`, `gen_name` and `branch_name`; and
        `bus_source`, `gen_source`, `branch_source` and `dcline_source`, which name a row's element
        as its file does, such as "line 3"; and `gen_set_mw`, a set point where `PG` is not it.
    edits : tuple of str
        The what-if edits that were made to the file's tables, such as "load*1.1".
    load_parts : array or None
        Four columns for each row of `bus`: the fixed generation, in MW and MVAr, that `PD` and `QD`
        are net of; then the parts of `GS` and `BS` that are loads. Edits of the load follow them.
    objective : str
        What is minimized: "cost", or "losses", which leaves the cost tables unused.

    Examples
    --------
    >>> import opfcore
    >>> case = opfcore.load_case("case9")
    >>> len(case.bus), case.base_mva, case.left_out
    (9, 100.0, ())
    >>> heavy = case.copy()
    >>> heavy.bus[:, 2] *= 2  # PD
    >>> opfcore.info(heavy).load_mw
    630.0
    """

    name: str
    base_mva: float
    bus: Floats = field(repr=False)
    gen: Floats = field(repr=False)
    branch: Floats = field(repr=False)
    gencost: Floats | None = field(default=None, repr=False)
    dcline: Floats | None = field(default=None, repr=False)
    dclinecost: Floats | None = field(default=None, repr=False)
    bus_names: tuple[str, ...] | None = field(default=None, repr=False)
    dc_lines: bool = False
    best_known_cost: float | None = None
    notices: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    coordinates: Floats | None = field(default=None, repr=False)
    current_scale: Floats | None = field(default=None, repr=False)
    branch_shunts: Floats | None = field(default=None, repr=False)
    areas: Floats | None = field(default=None, repr=False)
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    edits: tuple[str, ...] = ()
    load_parts: Floats | None = field(default=None, repr=False)
    objective: str = "cost"

    @property
    def title(self) -> str:
        """The name with the edits, for a figure's caption: "case30 with load*1.1"."""
        if not self.edits:
            return self.name
        named, others = self.edits[:_EDITS_NAMED], len(self.edits) - _EDITS_NAMED
        return f"{self.name} with {', '.join(named)}" + f" and {others} more" * (others > 0)

    def copy(self) -> "Case":
        """Return a copy with writable tables of its own, and without a best known cost."""
        return replace(deepcopy(self), best_known_cost=None)

    @property
    def fingerprint(self) -> str:
        """A digest of the problem as it is now. Coordinates, areas and labels are no part of it."""
        content = self._content()
        # Comparing is several times faster than hashing, and unlike a read-only flag it is certain.
        if (known := _digested.get(self)) is None or known[0] != content:
            known = _digested[self] = content, hashlib.sha256(b"".join(content)).hexdigest()
        return known[1]

    def _content(self) -> list[bytes]:
        parts = [repr((float(self.base_mva), self.dc_lines, self.bus_names, self.notices)).encode()]
        tables = [self.bus, self.gen, self.branch, self.gencost, self.dcline, self.dclinecost]
        # Saved studies and batch journals hold the digests of cases that lack these two.
        if self.current_scale is not None or self.branch_shunts is not None:
            tables += [self.current_scale, self.branch_shunts]
        for table in tables:
            values = np.ascontiguousarray([] if table is None else table, dtype=float)
            parts += [repr(values.shape).encode(), values.tobytes()]
        if self.objective != "cost":
            parts.append(self.objective.encode())
        return parts


_digested: WeakKeyDictionary[Case, tuple[list[bytes], str]] = WeakKeyDictionary()
"""What each case held when its fingerprint was last taken, and that fingerprint."""
