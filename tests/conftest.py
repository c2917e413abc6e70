import pytest
from hypothesis import HealthCheck, Phase, settings

import returns
from returns.resources import INPUTS

settings.register_profile(
    "seeded", derandomize=True, deadline=None, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each process takes half a minute to write the sample office's return."""
    for item in items:
        if "sample_return" in item.fixturenames:
            item.add_marker(pytest.mark.sweep)


@pytest.fixture(scope="session")
def sample_return(tmp_path_factory):
    """The sample office's return in every format, and its folder."""
    folder = tmp_path_factory.mktemp("sample")
    return returns.prepare(INPUTS / "sample-office.xlsx", out=folder), folder
