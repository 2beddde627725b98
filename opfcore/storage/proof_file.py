"""A proof as one versioned JSON file of plain numbers. docs/proofs.md describes the format."""

import gzip
import hashlib
import json
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.certificates.proof import DualCertificate, FlowLimit, Part, ProofTree
from opfcore.certificates.replay import Refused
from opfcore.errors import OpfError
from opfcore.formulation.rows import Multipliers
from opfcore.io.output_files import FilePath, write_atomically
from opfcore.network.model import OperatingPoint
from opfcore.notes import note

FORMAT = "opfcore-proof"
VERSION = 1
MOST_BYTES = 1_000_000_000
_SIDES = ("lower", "upper")
_GZIP = b"\x1f\x8b"


def proof_bytes(tree: ProofTree, case_name: str) -> bytes:
    point = tree.point
    content = {
        "format": FORMAT,
        "version": VERSION,
        "case": case_name,
        "fingerprint": tree.fingerprint,
        "bound": _number(tree.bound),
        "point": point
        and {"voltage": _pairs(point.voltage), "p": point.p.tolist(), "q": point.q.tolist()},
        "parts": [_part(part) for part in tree.parts],
    }
    return _text(content | {"sha256": checksum(content)})


def write_proof(path: FilePath, tree: ProofTree, case_name: str) -> None:
    data = proof_bytes(tree, case_name)
    if len(data) > MOST_BYTES:
        raise OpfError(f"It is larger than a proof may be: {MOST_BYTES // 10**6} MB.")
    packed = Path(path).suffix.lower() == ".gz"
    write_atomically(path, gzip.compress(data, compresslevel=1, mtime=0) if packed else data)


def read_proof(path: FilePath) -> ProofTree:
    """Raises OpfError for a file that is no proof, and `Refused` for one that was changed."""
    content = _content(path)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise OpfError(f"'{path}' is not a proof. Save one with `opfcore prove CASE --proof FILE`.")
    if type(version := content.get("version")) is int and version > VERSION:
        raise OpfError(
            f"This proof was saved by a newer opfcore (format {version}; this one reads up to "
            f"{VERSION}). Upgrade opfcore to check it."
        )
    try:
        if content.pop("sha256") != checksum(content):
            raise Refused(note("proof_changed"))
        point = content["point"]
        return ProofTree(
            fingerprint=str(content["fingerprint"]),
            bound=float(content["bound"]),
            parts=tuple(map(_read_part, content["parts"])),
            point=None
            if point is None
            else OperatingPoint(
                _complex(point["voltage"]), _floats(point["p"]), _floats(point["q"])
            ),
        )
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise Refused(note("proof_malformed")) from None


def checksum(content: dict[str, Any]) -> str:
    """Of the content, not of its layout. It finds accidents; only the replay finds a forgery."""
    return hashlib.sha256(_text(content, sort_keys=True)).hexdigest()


def _text(content: dict[str, Any], sort_keys: bool = False) -> bytes:
    return json.dumps(content, separators=(",", ":"), allow_nan=False, sort_keys=sort_keys).encode()


def _content(path: FilePath) -> Any:
    try:
        with Path(os.path.expanduser(path)).open("rb") as file:  # noqa: PTH111 (never raises)
            packed = file.peek(2).startswith(_GZIP)
            data = bytearray()
            source = gzip.GzipFile(fileobj=file) if packed else file
            while (piece := source.read(1 << 24)) and len(data) <= MOST_BYTES:
                data += piece
        if len(data) > MOST_BYTES:
            raise OpfError(f"'{path}' is larger than a proof may be: {MOST_BYTES // 10**6} MB.")
        return json.loads(data)
    except (ValueError, RecursionError, EOFError, zlib.error, gzip.BadGzipFile):
        raise Refused(note("proof_unreadable")) from None
    except OSError as error:
        raise OpfError(f"Cannot read '{path}': {error.strerror}.") from None


def _part(part: Part) -> dict[str, Any]:
    return {
        "parent": part.parent,
        "split": part.split and _limit(part.split),
        "cutoff": _number(part.cutoff),
        "tightened": [_limit(limit) | _witness(witness) for limit, witness in part.tightened],
        "witness": part.witness and _witness(part.witness),
    }


def _read_part(data: dict[str, Any]) -> Part:
    return Part(
        parent=None if data["parent"] is None else _whole(data["parent"]),
        split=None if data["split"] is None else _read_limit(data["split"]),
        cutoff=float(data["cutoff"]),
        tightened=tuple((_read_limit(each), _read_witness(each)) for each in data["tightened"]),
        witness=None if data["witness"] is None else _read_witness(data["witness"]),
    )


def _limit(limit: FlowLimit) -> dict[str, Any]:
    return {"flow": int(limit.flow), "side": _SIDES[limit.side], "limit": limit.value}


def _read_limit(data: dict[str, Any]) -> FlowLimit:
    return FlowLimit(_whole(data["flow"]), _SIDES.index(data["side"]), float(data["limit"]))


def _witness(witness: DualCertificate) -> dict[str, Any]:
    rows, flows = witness.multipliers.rows, witness.multipliers.flows
    return {
        "cost_weight": witness.cost_weight,
        "shift": witness.shift,
        "multipliers": {name: values.tolist() for name, values in rows.items() if values.any()},
        "ratings": None if flows is None or not flows.any() else _pairs(flows),
    }


def _read_witness(data: dict[str, Any]) -> DualCertificate:
    rows = {name: _floats(values) for name, values in data["multipliers"].items()}
    flows = None if data["ratings"] is None else _complex(data["ratings"])
    return DualCertificate(
        Multipliers(rows, flows), float(data["cost_weight"]), float(data["shift"])
    )


def _number(value: float) -> float | str:
    """JSON has no infinity."""
    return float(value) if np.isfinite(value) else str(value)


def _pairs(values: Complexes) -> list[list[float]]:
    return [values.real.tolist(), values.imag.tolist()]


def _complex(pairs: list[list[float]]) -> Complexes:
    real, imaginary = map(_floats, pairs)
    return np.asarray(np.column_stack([real, imaginary]) @ np.array([1, 1j]))


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, float)


def _whole(value: Any) -> int:
    if type(value) is not int:
        raise TypeError(value)
    return value
