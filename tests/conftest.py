import gc
import os
import tempfile

import pytest

# BLAS reads these as NumPy loads. Its threads only slow small problems and parallel tests down.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"


def pytest_configure(config):
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "traywise", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
    )
    settings.load_profile("traywise")
    os.environ.pop("TRAYWISE_DEBUG", None)
    # xdist's workers inherit the folder from the process that starts them.
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="traywise-cache-")
        config.add_cleanup(folder.cleanup)
        os.environ["TRAYWISE_CACHE"] = folder.name


def pytest_collection_finish():
    # Models are many small objects. Without this, collecting garbage takes a tenth of the run.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(params=["cyipopt", "bundled", "executable"])
def backend(request):
    from traywise.solvers import ipopt

    try:
        return ipopt.choose(request.param)
    except ipopt.SolverUnavailable as error:
        (pytest.fail if os.environ.get("TRAYWISE_REQUIRE_ALL_SOLVERS") == "1" else pytest.skip)(str(error))


@pytest.fixture(autouse=True)
def forget_outside_classes():
    """No test sees the units and property models that another has registered."""
    from traywise.models.registry import PROPERTY_MODELS, UNITS

    yield
    UNITS.outside.clear()
    PROPERTY_MODELS.outside.clear()
