"""The optional pandapower package: imported when needed, and checked where we use its internals.

The checks make a change in its private converter an error, and no misreading.
"""

import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from opfcore.errors import CaseError, OpfError
from opfcore.io import columns as col

R_ASYM, X_ASYM, G, G_ASYM, B_ASYM = range(21, 26)
_OWN_COLUMNS = {
    "BR_R_ASYM": R_ASYM,
    "BR_X_ASYM": X_ASYM,
    "BR_G": G,
    "BR_G_ASYM": G_ASYM,
    "BR_B_ASYM": B_ASYM,
    "branch_cols": B_ASYM + 1,
}
_PRIVATE_NAME = re.compile(r"(^|')_[a-z]|'pandapower\.")
_TESTED = "3.5"


@contextmanager
def using_pandapower(failure: str) -> Iterator[Any]:
    """Yield the package, keep it quiet, and word its errors after `failure`."""
    logger = logging.getLogger("pandapower")
    quiet = logging.NullHandler()
    logger.addHandler(quiet)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield _imported()
    except OpfError:
        raise
    except Exception as error:  # it raises errors of any type on bad tables
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise CaseError(f"{failure} ({cause:.200}).") from None
    finally:
        logger.removeHandler(quiet)


def _imported() -> Any:
    try:
        import pandapower
    except ImportError:
        raise CaseError(
            "This is a pandapower network. Opening it needs: pip install pandapower openpyxl"
        ) from None
    return pandapower


@contextmanager
def changes_named() -> Iterator[None]:
    """Blame pandapower's version, not the user's network, where a private name is gone."""
    try:
        yield
    except (ImportError, AttributeError, KeyError, TypeError) as error:
        if not _PRIVATE_NAME.search(str(error)):
            raise
        raise _changed(str(error)) from None


def require_known_layout(
    original: Any, net: Any, ppc: dict[str, Any], units: Sequence[tuple[str, int]]
) -> None:
    """Refuse unless the converter's columns and rows are those that opfcore takes them for."""
    from pandapower.pypower import idx_brch

    if any(getattr(idx_brch, name, None) != column for name, column in _OWN_COLUMNS.items()):
        raise _changed("its branches have other columns")
    row_of_bus, spans = net._pd2ppc_lookups["bus"], net._pd2ppc_lookups["branch"]
    if len(units) != len(ppc["gen"]) or any(
        row != row_of_bus[original[key].bus.at[index]]
        for (key, index), row in zip(units, ppc["gen"][:, col.GEN_BUS], strict=True)
        if key != "xward"  # its source stands at a bus that the converter adds
    ):
        raise _changed("its generators are in another order")
    ends = [0, *(end for _, end in spans.values())]
    if [start for start, _ in spans.values()] != ends[:-1] or ends[-1] != len(ppc["branch"]):
        raise _changed("its branches are in another order")


def _changed(what: str) -> CaseError:
    return CaseError(
        f"The converter of pandapower {version('pandapower')} is not the one that opfcore knows "
        f'({what:.120}). Upgrade opfcore, or: pip install "pandapower=={_TESTED}.*"'
    )
