"""Other people's words, kept as words."""

import re


def plain(text: object) -> str:
    """Escape for Streamlit's Markdown: no tags, links, emoji or formulas between dollar signs."""
    # A word joiner keeps an address from becoming a link, which backslashes do not.
    unlinked = re.sub(r"(?<=www)(?=\.)|(?<=:)(?=//)|(?<=\w@)(?=\w+\.)", "\u2060", str(text))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(unlinked.split()))
