"""A saved study, read without a browser."""

import os

from opfcore.storage.saved.study import Study
from opfcore.storage.saved.study_file import read_study


def open_study(path: str | os.PathLike[str]) -> Study:
    """Read a file that the dashboard's Save study button wrote. Nothing is solved.

    Parameters
    ----------
    path : str or path
        A study of any released format. It may be gzipped.

    Returns
    -------
    Study
        Its case, its settings and its results, each with the request that it answers.

    Raises
    ------
    OpfError
        If the file is no study, is damaged or too large, or is from a newer opfcore.

    Examples
    --------
    >>> import opfcore
    >>> from opfcore.paths import ASSETS
    >>> study = opfcore.open_study(ASSETS / "example.study.json")
    >>> {result.request["cone"]: round(result.value.bound) for result in study.results}
    {'sdp': 5297, 'socp': 5297, 'parabolic': 5216}
    """
    return read_study(path)
