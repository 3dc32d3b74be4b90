"""What R's arima says about every case.

To record them anew, run `python -m tests.parity.answers` in the project root.
"""

from pathlib import Path

import numpy as np

from .bridge import record
from .cases import ARMA_CASES, TREND_CASES, fixed_parameters

RECORDING = Path(__file__).with_name("recorded.json")
ENDS = np.r_[:4, -4:0]  # of a series as long as the data, the recording keeps only these


def ask_r():
    from rpy2 import robjects

    robjects.r(Path(__file__).with_name("reference.R").read_text())

    def call(function, case, *arguments):
        found = robjects.globalenv[function](
            robjects.FloatVector(case.y), case.p, case.q, *arguments
        )
        return {key: np.array(list(value), dtype=float) for key, value in found.items()}

    answers = {}
    for case in ARMA_CASES:
        ar, ma, mean = fixed_parameters(case)
        parameters = robjects.FloatVector([*ar, *ma, *[mean] * case.mean])
        answers[f"{case.name} fixed"] = call("at_parameters", case, case.mean, parameters)
        for method in ["CSS-ML", "CSS"]:
            answers[f"{case.name} {method}"] = call("estimate", case, case.mean, method, True)
        for method in ["CSS-ML", "ML", "CSS"]:
            default = call("estimate", case, case.mean, method, False)
            answers[f"{case.name} default {method}"] = {
                key: default[key] for key in ["params", "loglik"] if default
            }
    for case, knots, order in TREND_CASES:
        answers[f"{case.name} two-step"] = call("two_step", case, knots, order)
    return answers


def shortened(key, values):
    return values[ENDS] if key in ("residuals", "trend") else values


if __name__ == "__main__":
    kept = {
        name: {key: shortened(key, values) for key, values in answer.items()}
        for name, answer in ask_r().items()
    }
    record(kept, RECORDING)
