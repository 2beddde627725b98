"""A study or a proof that would take much memory is refused before it is parsed."""

import gzip
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from opfcore.errors import OpfError
from opfcore.storage.proof_file import PROOF_FILE
from opfcore.storage.saved.study_file import STUDY_FILE
from opfcore.storage.sealed_file import MB

PROOF = Path(__file__).parents[1] / "proofs" / "two_bus-format-1.json"
NODE = b'{"parent": 123456, "split": {"flow": 0, "side": "upper", "limit": 0.0}, "cutoff": "inf", '
FILLINGS = {
    "lists": b"[],",
    "nodes": NODE + b'"tightened": [], "witness": null}, ',
    "zeros": b"0.0,",
    "spaces": b" ",
}
CAPPED = """
import resource, sys
import opfcore
readers = {"proof": lambda path, verify=opfcore.verify: verify("two_bus", path)}
readers["study"] = opfcore.open_study
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + int(sys.argv[2]) * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[3:]:
    try:
        readers[sys.argv[1]](path)
    except opfcore.OpfError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="The caps are set as Linux sets them.")
@pytest.mark.parametrize(("noun", "megabytes"), [("proof", 64), ("study", 300)])
def test_two_gigabytes_are_refused_under_a_cap_on_memory_and_time(noun, megabytes, tmp_path):
    head = gzip.compress(b'{"format": "opfcore-%s", "version": 1, "parts": [' % noun.encode())
    for name, filling in FILLINGS.items():
        (tmp_path / name).write_bytes(head + gzip.compress(filling * (MB // len(filling))) * 2000)
    command = [sys.executable, "-c", CAPPED, noun, str(megabytes), *tmp_path.iterdir()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.count(f"This {noun} is too large") == len(FILLINGS), done.stderr


@pytest.mark.parametrize("pack", [bytes, lambda data: gzip.compress(data, 1)], ids=["json", "gzip"])
def test_a_real_proof_needs_no_allowance_and_so_may_be_of_any_length(pack, monkeypatch):
    monkeypatch.setattr("opfcore.storage.sealed_file._FREELY_UNPACKED", 0)
    for indent in (None, 4):
        data = pack(json.dumps(json.loads(PROOF.read_text()), indent=indent).encode())
        assert replace(PROOF_FILE, max_items=0).read(data)["parts"]


@pytest.mark.parametrize(
    ("data", "limit"),
    [
        (b"[]," * MB * 2, "4,000,000 items"),
        (b" " * 9 * MB, "8 MB"),
        ("é".encode() * 2 * MB, "2 MB"),
    ],
    ids=["items", "bytes", "not ASCII"],
)
def test_the_refusal_names_the_limit(data, limit):
    with pytest.raises(OpfError, match=f"too large: the limit is {limit}"):
        replace(STUDY_FILE, max_bytes=8 * MB).read(data)
