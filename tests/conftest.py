from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parent / "cases"


@pytest.fixture
def decisions(cases):
    """150 simulated drivers at 600 veh/h, timed to 0.1 s."""
    return pd.read_csv(cases / "estimates" / "decisions.csv")
