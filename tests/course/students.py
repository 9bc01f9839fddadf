"""Simulated students, who fill in an assignment rightly or with a usual slip, and a class of their submissions.

python -m tests.course.students CLASS FOLDER writes submissions for the class; the benchmark marks sixty.
"""

import json
import re
import sys
from pathlib import Path

import pandas as pd

import gaplab as gl

LOG = "simulated_field_log.csv"


def hours_of(events, slip):
    hours = (events["time_s"].max() - events["time_s"].min()) / 3600
    return 1.5 * hours if slip == "wrong hours" else hours


def entries_in(majors, critical_s, follow_up_s):
    entered = []
    for headway in majors["time_s"].diff().round(1):
        if headway >= critical_s and len(entered) < 10:
            entered.append(sum(critical_s + ahead * follow_up_s <= headway + 1e-6 for ahead in range(100)))
    return sum(entered)


def most_flow(capacity_vph):
    levels = [gl.level_of_service(volume_vph=vph, capacity_vph=capacity_vph) for vph in range(1, 1500)]
    return levels.index("F")


def stop_sign(events, slip=None):
    gaps = gl.from_events(events)
    if slip == "no lags":
        gaps = gaps.query("kind == 'gap'")
    hours = hours_of(events, slip)
    major_vph, minor_vph = events["event"].value_counts()[["major", "depart"]] / hours
    raff_by_hand_s = round(gl.raff(gaps.query("driver <= 20"), bin_s=1).seconds, 1)
    method = {"another method": "logit", "mean accepted": "average_accepted"}.get(slip, "maximum_likelihood")
    row = gl.compare(gaps, methods=[method], resamples=200, seed=5, progress=False).iloc[0]
    critical_s, low_s, high_s = (round(row[name], 2) for name in ("seconds", "low_s", "high_s"))
    follow_up_s = round(gl.follow_up_headways(events).mean(), 2)

    def flows(seconds):
        capacity_vph = gl.capacity(major_vph=major_vph, critical_s=seconds, follow_up_s=follow_up_s)
        return {"volume_vph": minor_vph, "capacity_vph": capacity_vph}

    capacity_vph = flows(critical_s)["capacity_vph"]
    control_delay_s = gl.control_delay(**flows(critical_s)) - (5 if slip == "no 5 s" else 0)
    level_of_service = "ABCDEF"[sum(control_delay_s > limit for limit in (10, 15, 25, 35, 50))]
    level_at_low, level_at_high = (gl.level_of_service(**flows(seconds)) for seconds in (low_s, high_s))
    entries = entries_in(events.query("event == 'major'"), critical_s, follow_up_s)
    most_minor_vph = most_flow(capacity_vph)
    return locals()


def t_intersection(events, slip=None):
    yields_to = {"left": ["EB", "WB"], "right": ["EB"]}
    if slip == "merged":
        yields_to = ["EB", "WB"]
    gaps = gl.from_events(events, yields_to=yields_to)
    hours = hours_of(events, slip)
    ebt_vph, wbt_vph = events["stream"].value_counts()[["EB", "WB"]] / hours
    nbl_vph, nbr_vph = events.query("event == 'depart'")["movement"].value_counts()[["left", "right"]] / hours
    left_critical_s, right_critical_s = (gl.maximum_likelihood(rows) for _, rows in gaps.groupby("movement"))
    follow_ups = gl.follow_up_headways(events, yields_to=yields_to, by="movement")
    left_follow_up_s, right_follow_up_s = follow_ups.groupby("movement").mean()
    wbl_capacity_vph = gl.capacity(major_vph=ebt_vph, critical_s=4.1, follow_up_s=2.2)
    left_potential_vph = gl.capacity(
        major_vph=ebt_vph + wbt_vph + 2 * 100, critical_s=left_critical_s.seconds, follow_up_s=left_follow_up_s
    )
    left_capacity_vph = left_potential_vph * (1 if slip == "no impedance" else 1 - 100 / wbl_capacity_vph)
    right_capacity_vph = gl.capacity(
        major_vph=ebt_vph, critical_s=right_critical_s.seconds, follow_up_s=right_follow_up_s
    )
    capacity_vph = (nbl_vph + nbr_vph) / (nbl_vph / left_capacity_vph + nbr_vph / right_capacity_vph)
    flows = {"volume_vph": nbl_vph + nbr_vph, "capacity_vph": capacity_vph}
    control_delay_s, level_of_service = gl.control_delay(**flows), gl.level_of_service(**flows)
    entries = entries_in(events.query("stream == 'EB'"), right_critical_s.seconds, right_follow_up_s)
    most_minor_vph = most_flow(capacity_vph)
    return locals()


def invented(major_vph=600, minor_vph=180, critical_s=6.0, follow_up_s=3.3):
    """Numbers that agree with each other, from a student who never opened the log."""
    gaps, raff_by_hand_s, low_s, high_s = 900, critical_s + 0.3, critical_s - 0.23, critical_s + 0.23

    def flows(seconds):
        capacity_vph = gl.capacity(major_vph=major_vph, critical_s=seconds, follow_up_s=follow_up_s)
        return {"volume_vph": minor_vph, "capacity_vph": capacity_vph}

    capacity_vph, control_delay_s = flows(critical_s)["capacity_vph"], gl.control_delay(**flows(critical_s))
    level_of_service, level_at_low, level_at_high = (
        gl.level_of_service(**flows(s)) for s in (critical_s, low_s, high_s)
    )
    most_minor_vph, method = most_flow(capacity_vph), "maximum_likelihood"
    return locals()


def handed_in(folder, variables=None, words="It works.", error_in=None):
    """The notebook in a student's folder as it is saved after Run All, or with no `variables`, never run.

    Run All stops at the first cell of code that holds the text `error_in`.
    """
    notebook = json.loads((folder / "assignment.ipynb").read_text(encoding="utf-8"))
    is_running = variables is not None
    for cell in notebook["cells"]:
        source = "".join(cell["source"]).replace("*Your answer:*", f"*Your answer:* {words}")
        for name in variables or []:
            source = re.sub(rf"(?m)^{name} = None", f"{name} = worked_out()", source)
        cell["source"] = source
        if error_in and cell["cell_type"] == "code" and error_in in source:
            is_running = False
        if is_running and "gl.hand_in(" in source:
            receipt = eval(source, {**variables, "gl": gl})
            cell["outputs"] = [{"output_type": "execute_result", "metadata": {}, "data": receipt._repr_mimebundle_()}]
    return json.dumps(notebook)


# What each kind of student does, and the status and points that it should earn.
KINDS = {
    "right": ("marked", 70),
    "another method": ("marked", 70),
    "mean accepted": ("marked", 62),
    "no 5 s": ("marked", 66),
    "no lags": ("marked", 66),
    "blank": ("marked", 0),
    "not run": ("not run", None),
    "corrupt": ("unreadable", None),
    "missing": ("missing", None),
    "twice": ("handed in twice", 70),
}


def write_class(course, target):
    """A submission of each kind in turn, renamed and nested. Returns each student's kind."""
    folders, kinds = sorted((course / "students").iterdir()), {}
    for number, folder in enumerate(folders):
        kinds[folder.name] = kind = list(KINDS)[number % len(KINDS)]
        variables = {} if kind == "blank" else stop_sign(pd.read_csv(folder / LOG), kind)
        text = handed_in(folder, None if kind == "not run" else variables)
        nest = target / f"Surname_{folder.name}_assignsubmission_file"
        nest.mkdir(parents=True)
        if kind != "missing":
            (nest / "final (1).ipynb").write_text(text[:500] if kind == "corrupt" else text, encoding="utf-8")
        if kind == "twice":
            (target / f"upload-{number}.ipynb.txt").write_text(text, encoding="utf-8")
    return kinds


if __name__ == "__main__":
    write_class(Path(sys.argv[1]), Path(sys.argv[2]))
