"""Files saved by released versions, never to be edited, and ways to tamper with a copy."""

import gzip
import json
from pathlib import Path

from opfcore.storage.saved.study_file import checksum

RELEASED = Path(__file__).with_name("released")


def released(name):
    return gzip.decompress((RELEASED / f"{name}.study.json.gz").read_bytes())


def signed(file):
    """The file with a checksum that matches whatever it now holds."""
    content = {key: file[key] for key in file if key not in ("format", "version", "sha256")}
    return json.dumps(file | {"sha256": checksum(content)}).encode()
