import os

import pytest

from .answers import ask_r, read_recording


@pytest.fixture(scope="session")
def live_answers():
    try:
        import rpy2.robjects  # noqa: F401
    except Exception as error:  # without R, rpy2 raises one of several types
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"the live comparison needs R and rpy2, which `make test` installs: {error}")
    return ask_r()


@pytest.fixture(scope="session", params=["live", "recorded"])
def r(request):
    """Each comparison runs against R itself, and against its recorded answers."""
    return request.getfixturevalue("live_answers") if request.param == "live" else read_recording()
