"""A simulated field study for each student, and the answers for the instructor."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from gaplab.course.pages import notebook, template
from gaplab.course.roster import folder_name, read_roster
from gaplab.errors import DataError
from gaplab.estimators.compare import compare
from gaplab.observations.events import follow_up_headways, from_events
from gaplab.observations.writing import csv_text, free_name, write_new
from gaplab.traffic.capacity import capacity, control_delay, level_of_service
from gaplab.traffic.drivers import Drivers
from gaplab.traffic.simulator import simulate
from gaplab.traffic.stopwatch import timed

LOG = "simulated_field_log.csv"
DRIVERS = 300


def assign(roster: Path, target: Path, *, seed: int) -> list[str]:
    """Fill target/students and target/instructor, keep every file that is there, and say what was done."""
    students, how = read_roster(roster)
    instructor = target / "instructor"
    used_seed = instructor / "seed.txt"
    if used_seed.exists() and used_seed.read_text(encoding="utf-8").strip() != str(seed):
        raise DataError(
            f"{target} was made with another seed, so a new key would not match its logs. "
            f"Use the seed in {used_seed}, or a new folder."
        )
    _write_if_missing(used_seed, f"{seed}\n")
    _write_if_missing(instructor / "rubric.md", template("rubric.md"))

    task, rows, new, altered = notebook("assignment.md"), [], 0, []
    for student in tqdm(students, desc="Students", delay=1, leave=False, disable=None):
        folder = target / "students" / folder_name(student)
        events, truth = study(student, seed)
        log = csv_text(events.assign(origin="simulated"))
        new += _write_if_missing(folder / LOG, log)
        _write_if_missing(folder / "assignment.ipynb", task)
        if not _holds(folder / LOG, log):
            altered.append(folder.name)
        rows.append({"id": student, "folder": folder.name, "origin": "simulated", **answers(events, truth)})

    key_text = csv_text(pd.DataFrame(rows))
    same = [path for path in instructor.glob("answer_key*.csv") if _holds(path, key_text)]
    key = same[0] if same else free_name(instructor / "answer_key.csv")
    _write_if_missing(key, key_text)
    said = [how, f"Students' folders in {target / 'students'}: {new} new, {len(students) - new} already there."]
    said.append(f"The answer key for this roster is {key}. Hand out nothing from that folder.")
    if altered:
        said.append(f"These logs differ from what the key describes, and were left as they are: {', '.join(altered)}.")
    return said


def study(student: str, seed: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """One student's event log and its truth. Both depend on the seed and the id alone."""
    rng = np.random.default_rng(int.from_bytes(hashlib.sha256(f"{seed}:{student}".encode()).digest()))
    mean_s, follow_up_s = round(rng.uniform(5, 7.5), 2), round(rng.uniform(2.8, 3.8), 2)
    sd_s, major_vph = round(mean_s * rng.uniform(0.15, 0.25), 2), round(rng.uniform(400, 850))
    minor_vph = round(
        rng.uniform(0.4, 0.65) * capacity(major_vph=major_vph, critical_s=mean_s, follow_up_s=follow_up_s)
    )
    run = simulate(
        drivers=Drivers(mean_s=mean_s, sd_s=sd_s),
        major_vph=major_vph,
        minor_vph=minor_vph,
        follow_up_s=follow_up_s,
        vehicles=DRIVERS,
        seed=int(rng.integers(2**32)),
    )
    return timed(run.events, rng), {"true_mean_s": mean_s, "true_sd_s": sd_s, "true_follow_up_s": follow_up_s}


def answers(events: pd.DataFrame, truth: dict[str, float]) -> dict[str, Any]:
    """A row of the key: the truth, and what careful work on the log gives."""
    per_hour = events["event"].value_counts() * 3600 / (events["time_s"].max() - events["time_s"].min())
    major_vph, minor_vph, follow_up_s = per_hour["major"], per_hour["depart"], follow_up_headways(events).mean()
    gaps = from_events(events)
    seconds = compare(gaps, major_vph=major_vph, progress=False)["seconds"]
    best = compare(gaps, methods=["maximum_likelihood"], resamples=500, progress=False).iloc[0]

    def performance(prefix: str, critical_s: float, follow_up_s: float) -> dict[str, Any]:
        capacity_vph = capacity(major_vph=major_vph, critical_s=critical_s, follow_up_s=follow_up_s)
        flows = {"volume_vph": minor_vph, "capacity_vph": capacity_vph}
        return {
            f"{prefix}capacity_vph": round(capacity_vph),
            f"{prefix}control_delay_s": round(control_delay(**flows), 1),
            f"{prefix}level_of_service": level_of_service(**flows),
        }

    return {
        **truth,
        **performance("true_", truth["true_mean_s"], truth["true_follow_up_s"]),
        "major_vph": round(major_vph),
        "minor_vph": round(minor_vph),
        "decisions": len(gaps),
        "follow_up_s": round(follow_up_s, 2),
        **performance("", best["seconds"], follow_up_s),
        "low_s": round(best["low_s"], 2),
        "high_s": round(best["high_s"], 2),
        **seconds.round(3).to_dict(),
    }


def _write_if_missing(path: Path, text: str) -> bool:
    if missing := not path.exists():
        write_new(path, text)
    return missing


def _holds(path: Path, text: str) -> bool:
    return path.read_bytes().decode("utf-8-sig", errors="replace") == text
