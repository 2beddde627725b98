"""The optional pandapower package, imported only when it is needed."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from opfcore.errors import CaseError, OpfError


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
