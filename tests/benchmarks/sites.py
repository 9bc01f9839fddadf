"""Error and coverage of a site's capacity, on simulated sites: python -m tests.benchmarks.sites [studies]"""

import sys
from contextlib import suppress

import pandas as pd

import gaplab as gl
from gaplab.traffic.scenes import Scene

REAL = {"start_s": 0.6, "min_headway_s": 1, "sd_s": 0.8}
KINDS = {
    "What the formula assumes": Scene(),
    "Alike drivers, headways of 1 s at least": Scene(**REAL | {"sd_s": 0}),
    "Diverse drivers": Scene(**REAL | {"sd_s": 2, "major_vph": 1000}),
    "Platoons from a signal": Scene(**REAL | {"platooned": 0.85, "major_vph": 1000}),
    "Wavering drivers": Scene(**REAL | {"waver_s": 1.5, "major_vph": 1200}),
    "Forcing after 20 s": Scene(**REAL | {"patience_s": 20, "major_vph": 1400}),
    "Rolling entries": Scene(**REAL | {"rolling_s": 1.5, "major_vph": 450}),
    "45 % of the major vehicles not logged": Scene(**REAL | {"unlogged": 0.45}),
}


def study(scene, seed, load=0.75, drivers=400):
    minor_vph = load * scene.capacity_vph
    return scene.log(minor_vph, hours=drivers / minor_vph, seed=seed)


def errors(scene, seeds, **design):
    """Mean errors and coverage, in percent."""
    lanes = []
    for seed in seeds:
        with suppress(gl.NotEstimable):
            lanes.append(gl.field_capacity(study(scene, seed, **design), seed=seed))
    found = pd.concat(lanes)
    truth = scene.capacity_vph
    error = 100 * (found[["formula_vph", "capacity_vph"]] / truth - 1)
    return {
        "true_vph": truth,
        "refused": len(seeds) - len(found),
        "formula": error["formula_vph"].mean(),
        "site": error["capacity_vph"].mean(),
        "scatter": error["capacity_vph"].std(),
        "covered": 100 * ((found["low_vph"] <= truth) & (truth <= found["high_vph"])).mean(),
        "margin": 50 * ((found["high_vph"] - found["low_vph"]) / truth).mean(),
    }


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    for design in ({"load": 0.75}, {"load": 0.4}, {"load": 0.75, "drivers": 100}):
        seeds = {name: range(10_000 * kind, 10_000 * kind + count) for kind, name in enumerate(KINDS, 1)}
        table = {name: errors(scene, seeds[name], **design) for name, scene in KINDS.items()}
        print(design, pd.DataFrame(table).T.round().astype(int).to_string(), sep="\n")
