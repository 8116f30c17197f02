"""The parts of properties that depend on a phase's composition in no simple way."""

from .affine import extend_forms, start_forms
from .interval import Floats, Indices, load, narrow, store
from .jit import kernel
from .tape import Forms, Tape


@kernel
def narrow_remainders(
    tape: Tape,
    forms: Forms,
    whole: Floats,
    box: Floats,
    observed: Indices,
    cells: Floats,
    inputs: Indices,
    outputs: Indices,
) -> bool:
    """Evaluate a tape on each tray. `inputs` and `outputs` have a line of cells for each."""
    for tray in range(len(inputs)):
        for node in range(len(box)):
            is_variable = node < tape.variables
            store(box, node, load(cells, inputs[tray, node]) if is_variable else load(whole, node))
        start_forms(tape, box, forms)
        if not extend_forms(tape, box, forms, tape.variables, len(box)):
            return False
        for k, node in enumerate(observed):
            if not narrow(cells, outputs[tray, k], load(box, node)):
                return False
    return True
