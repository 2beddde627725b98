"""A limit on a program's own objective."""

import numpy as np
from scipy import sparse

from opfcore.solvers.sdp.program import Blocks, MatrixProgram, widened


def with_cutoff(program: MatrixProgram, cutoff: float) -> MatrixProgram:
    """Return the same program with a linear objective that may not exceed `cutoff`.

    Each square gets a variable that stands above it. A last variable is the room below the cutoff:
    the last equality defines it, and the last inequality keeps it from being negative.
    """
    curved = np.flatnonzero(program.quadratic)
    count, first = len(curved), len(program.linear)
    width = first + count + 1
    total = np.concatenate([program.linear, np.ones(count + 1)])
    blocks = [each.widened(width) for each in program.blocks]
    if count:  # [[t, r x], [r x, 1]] is positive semidefinite exactly when t >= (r x)^2
        roots, corner = np.sqrt(program.quadratic[curved]), 4 * np.arange(count)
        rows = np.concatenate([corner, corner + 1, corner + 2])
        columns = np.concatenate([first + np.arange(count), curved, curved])
        values = np.concatenate([np.ones(count), roots, roots])
        matrix = sparse.csr_array((values, (rows, columns)), shape=(4 * count, width))
        blocks.append(Blocks(2, matrix, np.tile([0.0, 0.0, 0.0, 1.0], count)))
    room = sparse.eye_array(1, width, k=width - 1)
    return MatrixProgram(
        quadratic=np.zeros(width),
        linear=np.append(total[:-1], 0.0),
        equalities=sparse.vstack(
            [widened(program.equalities, width), sparse.csr_array([total])], "csr"
        ),
        equal_to=np.append(program.equal_to, cutoff),
        inequalities=sparse.vstack([widened(program.inequalities, width), -room], "csr"),
        at_most=np.append(program.at_most, 0.0),
        blocks=tuple(blocks),
    )
