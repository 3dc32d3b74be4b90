"""Pure autoregressions beside R's quantreg.

To record R's answers anew, run `python -m tests.parity.test_lad` in the project root.
"""

import itertools
from pathlib import Path

import numpy as np
import pytest

import tslit

from .bridge import answers_fixture, record

pytestmark = pytest.mark.filterwarnings("ignore::tslit.FitWarning")
RECORDING = Path(__file__).with_name("recorded_lad.json")
SERIES = {
    "msft": np.log(tslit.load_dataset("msft_volume").values) - 18,
    "lh": tslit.load_dataset("lh").values - 2.3,  # many ties
    "lynx": tslit.load_dataset("lynx").values - 1000,
    **{
        f"{ar} at {alpha}": tslit.simulate_general_arma(200, ar, tail_index=alpha, rng=seed)
        for seed, (ar, alpha) in enumerate(
            itertools.product([0.5, 1.25, [1, -0.5], [2, -2]], [0.5, 1.0, 1.5])
        )
    },
}
CASES = list(itertools.product(SERIES, [1, 2, 4], ["lags", "leads"], [None, "joint"]))


def ask_r():
    from rpy2 import robjects

    regress = robjects.r("""function(y, p, leads, joint) {
      if (joint) y <- y - median(y)
      if (leads) y <- rev(y)
      rows <- embed(c(rep(0, p), y, rep(0, p)), p + 1)
      now <- rows[, 1]; others <- rows[, -1]
      fit <- suppressWarnings(quantreg::rq(if (joint) now ~ others else now ~ others - 1))
      c(sum(abs(residuals(fit))), tail(coef(fit), p))
    }""")
    answers = {}
    for case in CASES:
        name, p, side, center = case
        found = list(regress(robjects.FloatVector(SERIES[name]), p, side == "leads", bool(center)))
        answers[str(case)] = {"objective": np.array(found[:1]), "slopes": np.array(found[1:])}
    return answers


r = answers_fixture(ask_r, RECORDING, "quantreg")


@pytest.mark.parametrize("name", SERIES)
def test_pure_autoregressions_reach_the_minimum_of_rq(r, name):
    compared = 0
    for case in (case for case in CASES if case[0] == name):
        _, p, side, center = case
        configuration = (p if side == "leads" else 0, 0)
        fit = tslit.fit_lad_arma(SERIES[name], (p, 0), center=center, configuration=configuration)
        (objective,), slopes = r[str(case)].values()
        if np.abs(np.roots([1, *-slopes])).max() < 1:
            compared += 1
            assert fit.objective == pytest.approx(objective, rel=1e-10), case
            if name != "lh":  # with ties the minimiser need not be unique
                np.testing.assert_allclose(fit.reciprocal, slopes, atol=1e-7)
        else:  # rq's roots have left the configuration
            assert fit.objective >= objective * (1 - 1e-10), case
    assert compared >= 6


if __name__ == "__main__":
    record(ask_r(), RECORDING)
