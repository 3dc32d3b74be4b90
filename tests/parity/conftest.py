import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

from .answers import ask_r, read_recording


@pytest.fixture(scope="session")
def live_answers():
    # R gets a process of its own. Loading it changes LD_LIBRARY_PATH, after which a notebook's
    # kernel or a study's worker could start with the system's libpython in place of ours.
    probe = subprocess.run([sys.executable, "-c", "import rpy2.robjects"], capture_output=True)
    if probe.returncode:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        cause = probe.stderr.decode().strip().rpartition("\n")[2]
        stop(f"the live comparison needs R and rpy2, which `make test` installs: {cause}")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(ask_r).result()


@pytest.fixture(scope="session", params=["live", "recorded"])
def r(request):
    """Each comparison runs against R itself, and against its recorded answers."""
    return request.getfixturevalue("live_answers") if request.param == "live" else read_recording()
