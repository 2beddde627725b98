"""Finding a bus from what a user types."""

import unicodedata

from opfcore.network.model import Network


def find_buses(network: Network, text: str) -> list[int]:
    """Find the bus with that number; else those with that name; else those with all its words."""
    wanted = _simplified(text)
    if not wanted:
        return []
    number = wanted.removeprefix("bus").strip().lstrip("0") or "0"
    numbered = [bus for bus, each in enumerate(network.buses.ids.tolist()) if str(each) == number]
    if numbered and wanted != "bus":
        return numbered
    names = [_simplified(name) for name in network.buses.names]
    named = [bus for bus, name in enumerate(names) if name == wanted]
    return named or [
        bus for bus, name in enumerate(names) if all(w in name for w in wanted.split())
    ]


def _simplified(text: str) -> str:
    """Return the text without capitals, accents and repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
