"""A proof as one versioned JSON file of plain numbers. docs/proofs.md describes the format."""

import gzip
import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.certificates.proof import DualCertificate, FlowLimit, Part, ProofTree
from opfcore.certificates.replay import Refused
from opfcore.formulation.rows import Multipliers
from opfcore.io.output_files import FilePath, write_atomically
from opfcore.network.model import OperatingPoint
from opfcore.notes import note
from opfcore.storage.sealed_file import MB, DamagedError, SealedFile

VERSION = 1
_SIDES = ("lower", "upper")


def checksum(content: dict[str, Any]) -> str:
    text = json.dumps(content, separators=(",", ":"), allow_nan=False, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


# A real proof is mostly multipliers: over ten digits to an item, which gzip packs to a third.
PROOF_FILE = SealedFile(
    "proof", VERSION, checksum, 1000 * MB, max_items=10**6, items_per_digit=0.5, max_expansion=20
)


def proof_bytes(tree: ProofTree, case_name: str) -> bytes:
    point = tree.point
    content = {
        "case": case_name,
        "fingerprint": tree.fingerprint,
        "bound": _number(tree.bound),
        "point": point
        and {"voltage": _pairs(point.voltage), "p": point.p.tolist(), "q": point.q.tolist()},
        "parts": [_part(part) for part in tree.parts],
    }
    return PROOF_FILE.text(content).encode()


def write_proof(path: FilePath, tree: ProofTree, case_name: str) -> None:
    data = proof_bytes(tree, case_name)
    if Path(path).suffix.lower() == ".gz":
        data = gzip.compress(data, compresslevel=1, mtime=0)
    PROOF_FILE.limited_text(data)  # never write what could not be read
    write_atomically(path, data)


def read_proof(path: FilePath) -> ProofTree:
    """Raises OpfError for a file that is no proof, and `Refused` for one that was changed."""
    try:
        content = PROOF_FILE.read(path)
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
    except DamagedError as error:
        raise Refused(note(f"proof_{error.code}")) from None
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise Refused(note("proof_malformed")) from None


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
