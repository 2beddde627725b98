"""The proof as a file, with the command that checks it."""

import gzip
import math
from collections.abc import Callable
from functools import partial

import streamlit as st

from opfcore.certificates.proof import ProofTree
from opfcore.dashboard import reproduce, show
from opfcore.dashboard.recipes import Call
from opfcore.dashboard.text import plain
from opfcore.io.case import Case
from opfcore.io.records import json_text
from opfcore.report.captions import file_stem
from opfcore.results import Proof
from opfcore.storage.exports.results import record
from opfcore.storage.proof_file import proof_bytes
from opfcore.studies.prove import Checkpoint


def offer_files(
    case: Case, proof: Proof, reached: Checkpoint | None, search_again: Callable[[], None]
) -> None:
    """Offer the result and the proof file. Without `reached`, the result is from a saved study."""
    with st.container(horizontal=True, vertical_alignment="center", key="exports"):
        help = "The point, the bound and every step, as `opfcore prove --json` prints them."
        show.download("Result as JSON", lambda: json_text(record(case, proof)), "prove.json", help)
        if reached is None:
            help = "A saved study holds the result, but not the proof file."
            st.button("Search again for a proof file", on_click=search_again, help=help)
            return
        if not _backs(reached.tree, proof):
            return
        source = reproduce.source()
        name = f"{file_stem(source.name, source.edits)}.proof.json.gz"
        help = "The limits and multipliers of each step."
        content = partial(_packed, reached)
        show.download("Proof file", content, name, help, name_the_case=False)
    advice = "Anyone can check the proof file with this command, which runs no optimizer."
    if source.uploaded:
        advice += f" Replace {source.argument} by the path of the file that you uploaded."
    st.caption(plain(advice))
    st.code(Call(source, "", "verify", (name,)).command_line(), "bash", wrap_lines=True)


def _backs(tree: ProofTree, proof: Proof) -> bool:
    """Tell whether the file proves the verdict. Infeasible data may leave it no multipliers."""
    return tree.bound == math.inf if proof.verdict == "infeasible" else math.isfinite(tree.bound)


def _packed(reached: Checkpoint) -> bytes:
    return gzip.compress(proof_bytes(reached.tree, reached.case_name), compresslevel=1, mtime=0)
