"""How often the audit finds a slip, and how often it doubts a sound study: python -m tests.benchmarks.audit_rates [N]

N is the number of simulated studies of each kind. docs/audit.md describes the method.
"""

import re
import sys
import warnings
from collections import Counter

import numpy as np
import pandas as pd

import gaplab as gl
from gaplab.traffic.run import timed

SLIPS = ["missed depart", "extra arrive", "missed arrive", "extra depart"]
SCENES = ["alone", "wavering", "queues", "side by side"]
MATTERS_S = 0.15
NEAR_DRIVERS = 3


def study(scene, seed):
    """A sound log with ids, of 20 to 150 drivers at 200 to 1,100 veh/h, that stops at a random moment."""
    rng = np.random.default_rng([seed, SCENES.index(scene)])
    major_vph, count, mean_s = rng.uniform(200, 1100), int(rng.integers(20, 151)), rng.uniform(4, 7)
    waver_s = rng.uniform(0.5, 1.5) if scene == "wavering" else 0
    drivers = gl.Drivers(mean_s=mean_s, sd_s=mean_s * rng.uniform(0.1, 0.3), waver_s=waver_s, max_s=2 * mean_s)
    settings = {"drivers": drivers, "headways_s": rng.exponential(3600 / major_vph, 9000) + 0.001, "vehicles": count}
    if scene in ("queues", "side by side"):
        settings["minor_vph"] = rng.uniform(0.3, 0.7) * gl.simulate(**settings, saturated=True).served_vph
    if scene == "side by side":
        settings["vehicles"] = count // 2
    log = gl.simulate(**settings, seed=seed).events
    if scene == "side by side":
        beside = gl.simulate(**settings, seed=seed + 10**6).events.query("event != 'major'")
        log = pd.concat([log, beside.assign(driver=beside["driver"] + count)], ignore_index=True)
        log = log[log["time_s"] <= log["time_s"][log["event"] == "major"].max()].query("event != 'queue'")
        log = log.assign(lane=(log["driver"] > count).astype("Int64"))
    log = timed(log, rng)
    return log[log["time_s"] <= rng.uniform(0.9, 1.1) * log["time_s"].max()]


def as_logged(log, ids):
    """With ids the observer also notes the lane. Without, nothing tells two cars apart."""
    return log if ids else log.drop(columns=["driver", "lane"], errors="ignore")


def spoiled(log, slip, rng):
    """The log with one slip, and its time. An extra event is a double press or a stray one, by a coin toss."""
    change, event = slip.split()
    row = log.loc[[rng.choice(log.index[log["event"] == event])]]
    if change == "missed":
        return log.drop(row.index), row["time_s"].item()
    if rng.random() < 0.5:
        row = row.assign(time_s=row["time_s"] + 0.3)
    else:
        row = row.assign(time_s=round(rng.uniform(0, log["time_s"].max()), 1), driver=9999)
    return pd.concat([log, row], ignore_index=True), row["time_s"].item()


def examined(log):
    """The verdict on a log, its messages, and its table unless it was refused."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            gaps = gl.from_events(log)
    except gl.DataError as error:
        return "refused", str(error), None
    found = gl.audit(gaps).query("kind != 'too few drivers'")
    if found["serious"].any():
        return "serious", " ".join(found.query("serious")["message"]), gaps
    return ("caution" if len(found) else "silent"), " ".join(found["message"]), gaps


def from_the_table_alone(gaps):
    """Whether the lengths alone give a finding, without what the log showed."""
    bare = gaps.drop(columns="serious_finding", errors="ignore")
    bare.attrs = {}
    return bool((gl.audit(bare)["kind"] != "too few drivers").any())


def moves(clean, gaps):
    for method in (gl.maximum_likelihood, gl.raff, gl.logit):
        try:
            if abs(method(gaps).seconds - method(clean).seconds) >= MATTERS_S:
                return True
        except gl.NotEstimable:
            continue
    return False


def is_located(message, log, slip_s):
    """Whether the message names a time within a few drivers of the slip."""
    arrivals = np.sort(log["time_s"][log["event"] == "arrive"])
    named_s = [float(time_s) for time_s in re.findall(r"\(([\d.]+) s[,)]", message)]
    apart = np.abs(np.searchsorted(arrivals, named_s) - np.searchsorted(arrivals, slip_s))
    return bool((apart <= NEAR_DRIVERS).any())


def rates(studies, first_seed=0):
    """Counts for the sound studies, and for the slips that were refused or moved an estimate."""
    sound, slips = {}, {}
    for scene in SCENES:
        for seed in range(first_seed, first_seed + studies):
            log = study(scene, seed)
            for ids in (True, False):
                key = (scene, "with ids" if ids else "without")
                verdict, message, clean = examined(as_logged(log, ids))
                sound.setdefault(key, Counter())[verdict] += 1
                tally = slips.setdefault(key, Counter())
                for number, slip in enumerate(SLIPS):
                    bad, slip_s = spoiled(log, slip, np.random.default_rng([seed, number]))
                    verdict, message, gaps = examined(as_logged(bad, ids))
                    if gaps is not None and not moves(clean, gaps):
                        tally["harmless"] += 1
                        continue
                    tally[verdict] += 1
                    tally["located"] += is_located(message, log, slip_s)
                    tally["table alone"] += gaps is not None and from_the_table_alone(gaps)
    verdicts = ["refused", "serious", "caution", "silent"]
    return _table(sound, verdicts), _table(slips, ["harmless", *verdicts, "located", "table alone"])


def _table(tallies, columns):
    rows = [[tally[name] for name in columns] for tally in tallies.values()]
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(tallies), columns)


if __name__ == "__main__":
    sound, slips = rates(int(sys.argv[1]) if len(sys.argv) > 1 else 200, first_seed=2000)
    print("Sound studies", sound.to_string(), "Studies with one slip", slips.to_string(), sep="\n\n")
