"""How often small studies' 95 % limits hold the truth: python -m tests.benchmarks.coverage [studies]"""

import sys

import pandas as pd

import gaplab as gl
from gaplab.estimators.compare import estimators
from gaplab.estimators.machinery.limits import outcomes
from gaplab.estimators.machinery.sample import Rows, Sample
from gaplab.reporting.recommendation import recommend

TRUTH, MAJOR_VPH = gl.Drivers(mean_s=6, sd_s=1.3), 600
CANDIDATES = ["maximum_likelihood", "ashworth", "probit", "raff"]


def holds_truth(found):
    return found.low_s < TRUTH.mean_s < found.high_s


def small_studies(count, drivers, seed):
    """A row per study: whether compare's limits hold the truth, if it has any, and whether the report's do."""
    gaps = gl.simulate(major_vph=MAJOR_VPH, drivers=TRUTH, vehicles=count * drivers, seed=seed).gaps
    rows = []
    for _, study in gaps.groupby((gaps["driver"] - 1) // drivers):
        sample = Sample(Rows(study), brief=True)
        found = outcomes(sample, estimators(CANDIDATES[:1], MAJOR_VPH), 200, 0, int)
        likelihood = found["maximum_likelihood"]
        found |= outcomes(sample, estimators(CANDIDATES[1:], MAJOR_VPH), 0 if likelihood.limits else 200, 0, int)
        report = holds_truth(recommend(sample.rows, found, MAJOR_VPH))
        rows.append((holds_truth(likelihood) if likelihood.limits else None, report))
    return pd.DataFrame(rows, columns=["compare", "report"], dtype=float)


if __name__ == "__main__":
    for drivers in (20, 60, 120):
        table = small_studies(int(sys.argv[1]) if sys.argv[1:] else 500, drivers, seed=drivers)
        print(f"{drivers} drivers: {table.count().to_dict()} studies, {table.mean().round(3).to_dict()}", flush=True)
