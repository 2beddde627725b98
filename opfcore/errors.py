"""The exceptions that opfcore raises on purpose."""


class OpfError(Exception):
    """Bad input. The message names the cause and is fit to show to a user as it is.

    A solver that fails raises nothing: its result has a `status`.

    Attributes
    ----------
    args : tuple of str
        The message, which `str(error)` gives too.

    Examples
    --------
    >>> import opfcore
    >>> try:
    ...     opfcore.solve("case9", rounds=0)
    ... except opfcore.OpfError as error:
    ...     print(error)
    rounds must be a whole number of at least 1, not 0.
    """


class CaseError(OpfError):
    """An `OpfError` for a case that cannot be found, read, edited or modelled.

    Attributes
    ----------
    args : tuple of str
        The message, which `str(error)` gives too.

    Examples
    --------
    >>> import opfcore
    >>> try:
    ...     opfcore.load_case("case9", edits="more load")
    ... except opfcore.CaseError as error:
    ...     print(error)
    'more load' is not an edit; write load*1.1 or rating@3=120.
    """


class SettingsError(OpfError, ValueError):
    """An `OpfError` for a setting that is outside its range. It is a `ValueError` too.

    Attributes
    ----------
    args : tuple of str
        The message, which `str(error)` gives too.

    Examples
    --------
    >>> import opfcore
    >>> try:
    ...     opfcore.solve("case9", mu=-1)
    ... except opfcore.SettingsError as error:
    ...     print(error)
    mu must be a finite number above 0, not -1.
    """


def with_notices(error: CaseError, notices: list[str]) -> CaseError:
    """Return a refusal with the notices given so far, since one of them may be its cause."""
    if not notices:
        return error
    return CaseError(f"{error} Noticed before that: {' '.join(notices[:8])}")
