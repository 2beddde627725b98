"""Text for a page: other people's words kept as words, and our own with Greek letters."""

import re

_LETTERS = {"mu": "μ", "alpha": "α", "delta": "δ", "sigma": "σ"}


def with_greek(text: str) -> str:
    """Turn "mu" into "μ", and so on. Do not use it on text that holds a user's names."""
    return re.sub(rf"(?i)\b({'|'.join(_LETTERS)})\b", lambda word: _LETTERS[word[0].lower()], text)


def plain(text: object) -> str:
    """Escape for Streamlit's Markdown: no tags, links, emoji or formulas between dollar signs."""
    # A word joiner keeps an address from becoming a link, which backslashes do not.
    unlinked = re.sub(r"(?<=www)(?=\.)|(?<=:)(?=//)|(?<=\w@)(?=\w+\.)", "\u2060", str(text))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(unlinked.split()))
