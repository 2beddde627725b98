"""Which format a text is in. Its content decides, and then its file's extension."""

import re

_NUMBER = r"[-+]?[\d.]++"
_HEAD = 100_000
_BY_CONTENT = {
    "json": re.compile(r'\A\s*\{\s*"'),
    "xiidm": re.compile(r"\A\s*<[\s\S]{0,4000}?(?:powsybl\.org|itesla_project\.eu)/schema/iidm"),
    "cgmes": re.compile(r"\A\s*<[\s\S]{0,4000}?iec\.ch/TC57"),
    "ieee-cdf": re.compile(r"(?im)^[ \t]*BUS DATA FOLLOWS"),
    "matlab": re.compile(r"(?m)^[ \t]*(?:function\b[^\n=]{0,200}=|mpc\.\w+[ \t]*=)"),
    "powerworld": re.compile(
        r"(?im)^[ \t]*(?:DATA\b[ \t\w]{0,80}\(\s*Bus\s*,|Bus[ \t]*\(\s*(?:Bus)?Num\w*\s*,)"
    ),
    "python": re.compile(r"(?m)^def \w+\([^\n]{0,200}:"),
    # IC and SBASE, then two lines of titles, after any lines that name the fields
    "raw": re.compile(
        rf"\A(?:[ \t]*(?:@![^\n]*)?\n){{0,20}}[ \t]*[01](?:[ \t]*,[ \t]*|[ \t]+){_NUMBER}[^\n]*\n"
        r"""(?:[^\n]*\n){2}[\s\S]{0,20000}?['"]"""
    ),
}
"""The pattern that shows each format, in the order tried."""
_BY_SUFFIX = {
    ".json": "json",
    ".rawx": "json",
    ".jiidm": "json",
    ".raw": "raw",
    ".py": "python",
    ".cdf": "ieee-cdf",
    ".cf": "ieee-cdf",
    ".aux": "powerworld",
    ".xiidm": "xiidm",
    ".iidm": "xiidm",
}


def text_format(text: str, suffix: str) -> str | None:
    """Return a key of `_BY_CONTENT`, or None if neither the text nor the suffix shows one."""
    head = text[:_HEAD]
    shown = [kind for kind, pattern in _BY_CONTENT.items() if pattern.search(head)]
    expected = "matlab" if suffix == ".m" else _BY_SUFFIX.get(suffix)
    # A title or a comment can look like another format, so the suffix settles a tie.
    return expected if expected in shown or not shown else shown[0]
