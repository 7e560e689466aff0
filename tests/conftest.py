import math
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from combopt import _kernels as kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("COMBOPT_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

DATA = Path(os.environ.get("COMBOPT_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture
def data():
    """The path of a public instance by its name. The test is skipped where it is absent."""

    def find(name):
        if not (DATA / name).exists():
            pytest.skip(f"{name} is not in COMBOPT_DATA")
        return DATA / name

    return find


@pytest.fixture
def interpreted(monkeypatch):
    """Keep many tiny cases from adding up to a compilation for each kind."""
    monkeypatch.setattr(kernels, "PATIENCE", math.inf)


@pytest.fixture(params=["interpreted", "compiled"])
def both_kernels(request, monkeypatch):
    """Run a test once on the kernels' source and once on their compiled code."""
    interpreted = request.param == "interpreted"
    monkeypatch.setattr(kernels, "INTERPRET_UP_TO", math.inf if interpreted else -1)
    monkeypatch.setattr(kernels, "PATIENCE", math.inf)
