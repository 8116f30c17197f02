"""Baharev and Rév's comparison of three methods (2008, Tables 3 to 8), beside the default search.

Run it in the checkout, which has the paper's equations:
python examples/compare_methods.py [SECONDS]
"""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent))

from two_stage_column import BOXES

from benchmarks.plain import PROBLEMS
from cascade import Model, solve_all

TIME_LIMIT = float(sys.argv[1]) if len(sys.argv) > 1 else 20.0


def two_stages(box: str) -> Model:
    model = PROBLEMS["column, 2 stages"][0]()
    for variable, (lower, upper) in zip(model.variables, BOXES[box], strict=True):
        model.narrow(variable, lower, upper)
    return model


models = {
    name: PROBLEMS[name][0]() for name in ("binary split", "ternary split", "column, 1 stage")
}
models |= {f"2 stages, {box} box": two_stages(box) for box in BOXES}

print(f"{'problem':22}{'method':17}{'seconds':>9}{'boxes':>9}{'cluster boxes':>15}")
for name, model in models.items():
    for method in ("interval_newton", "aa_cp", "aa_lp", "auto"):
        result = solve_all(model, method=method, time_limit=TIME_LIMIT)
        stats = result.stats
        cluster = (
            max(stats.boxes_at_tolerance - len(result.solutions), 0)
            if result.complete
            else "stopped"
        )
        print(f"{name:22}{method:17}{stats.seconds:9.3f}{stats.boxes:9}{cluster:>15}", flush=True)
