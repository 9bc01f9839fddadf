"""Each problem, over hundreds of seeds, against gaplab's own functions on the numbers that the student sees."""

import re
from functools import cache
from itertools import combinations, islice
from math import exp, hypot, log, log10, sqrt
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import expit, logit
from scipy.stats import norm

import gaplab as gl
from gaplab.workbook.course.problems import CATALOG, variants, workings
from gaplab.workbook.course.problems.practice import fragment, invitation
from gaplab.workbook.course.problems.quiz import MOST_VARIANTS

NUMBER = r"(?<![\w.])−?\d+(?:,\d{3})?(?:\.\d+)?"


@cache
def drawn(name, exam=False):
    """Pictures take a thousand times as long as numbers, so these have none."""
    with patch.object(workings, "curves", lambda *_: b""):
        if exam:
            return list(islice(variants(name, 1, exam=True), MOST_VARIANTS))
        return [gl.problem(name, seed) for seed in range(300)]


def numbers(text):
    return [float(found.replace("−", "-").replace(",", "")) for found in re.findall(NUMBER, text)]


def row(text, label):
    return numbers(re.search(rf"(?m)^\| {re.escape(label)} \|(.*)", text)[1])


def log_of(**times):
    events = pd.DataFrame([(time, event) for event in times for time in times[event]], columns=["time_s", "event"])
    return events.sort_values("time_s", kind="stable", ignore_index=True)


def harders(flow, critical, follow_up):
    return gl.capacity(major_vph=flow, critical_s=critical, follow_up_s=follow_up)


def decisions(edges, accepted, rejected):
    middles = np.array(edges[:-1]) + 0.5
    counts = np.array([*accepted, *rejected], dtype=int)
    return pd.DataFrame(
        {"size_s": np.tile(middles, 2).repeat(counts), "accepted": np.repeat([True, False], 6).repeat(counts)}
    )


def tally(text):
    return decisions(sorted(set(row(text, "Length (s)"))), row(text, "Accepted"), row(text, "Rejected"))


def five_drivers(text):
    queues = re.search(r"\| `queue` \|(.*)\|", text)[1].split("|")
    times = {"queue": [(numbers(cell) or [np.nan])[0] for cell in queues]}
    return pd.DataFrame(times | {event: row(text, f"`{event}`") for event in ("arrive", "depart")})


class Solver:
    """A method for each problem. It gets the question's text, and the numbers in that text."""

    def reduce_log(text, *_):
        events = log_of(**{event: row(text, f"`{event}`") for event in ("major", "arrive", "depart")})
        return gl.from_events(events).query("accepted")["size_s"].item()

    def longest_rejection(text, *_):
        gaps = gl.from_events(log_of(**{event: row(text, f"`{event}`") for event in ("major", "arrive", "depart")}))
        assert gaps["size_s"].idxmax() == gaps.index[-1]
        return gaps.query("not accepted")["size_s"].max()

    def usable_gaps(text, flow, needed):
        return harders(flow, needed, follow_up=1e6)  # Nobody follows, so each usable gap serves one.

    def greenshields_table(text, *given):
        return harders(given[-1], gl.greenshields(tally(text), bin_s=1).seconds, follow_up=1e6)

    def raff_table(text, *_):
        gaps = decisions(row(text, "*t* (s)"), np.diff(row(text, "*A*")), -np.diff(row(text, "*R*")))
        return gl.raff(gaps, bin_s=1).seconds

    def raff_tally(text, *_):
        return gl.raff(tally(text), bin_s=1).seconds

    def probit_median(text, t1, percent1, z1, t2, percent2, z2, _):
        assert [z1, z2] == norm.ppf([percent1 / 100, percent2 / 100]).round(2).tolist()
        return 10 ** np.interp(0, [z1, z2], np.log10([t1, t2]))

    def probit_percentile(text, intercept, slope, *rest):
        percents, zs = row(text, "Accepted (%)"), row(text, "*z*")
        assert zs == norm.ppf(np.array(percents) / 100).round(2).tolist()
        return brentq(lambda t: intercept + slope * log10(t) - zs[percents.index(rest[-1])], 1, 30)

    def logit_design_gap(text, _, constant, slope, percent):
        return (logit(percent / 100) - constant) / slope

    def sight_distance(text, *given):
        gap_s = given[3] if "gap for cars" in text else given[7]
        return (1.47 if "mi/h" in text and "in feet," in text else 0.278) * given[8] * gap_s

    def waiting_gap(text, constant, slope, per_wait, _, wait):
        return brentq(lambda t: expit(constant + slope * t + per_wait * wait) - 0.5, 0, 10)

    def roundabout_capacity(text, *given):
        volumes = dict(zip(["EBL", "EBT", "EBR", "SBL", "SBT", "WBL"], row(text, "veh/h"), strict=True))
        return gl.roundabout(volumes, headways=given[-2:]).loc["NB", "capacity_vph"]

    def harders_capacity(text, flow, critical, follow_up, *_):
        return harders(flow, critical, follow_up)

    def control_delay(text, volume, capacity, *_):
        return gl.control_delay(volume_vph=volume, capacity_vph=capacity)

    def log_likelihood(text, lag, r2, a2, r3, a3, *_):
        share = dict(zip(row(text, "*t* (s)"), row(text, "*F*"), strict=True))
        return log(share[lag]) + log(share[a2] - share[r2]) + log(share[a3] - share[r3])

    def typical_error(text, few, truth, mean, scatter, many):
        return hypot(mean - truth, scatter * sqrt(few / many))

    def ashworth(text, flow, curve, spread):
        return brentq(lambda mean: mean + flow / 3600 * spread**2 - curve, 0, 10)

    def flow_shift(text, busy, _, found, *rest):
        intercept, slope = rest[1:3]
        return found + (intercept + slope * rest[-1] / 3600) - (intercept + slope * busy / 3600)

    def study_hours(text, pilot, margin, wanted, flow, percent):
        return brentq(lambda hours: margin * sqrt(pilot / (hours * flow * percent / 100)) - wanted, 0.1, 99)

    def t_conflicting_flow(text, *volumes):
        sheet = gl.two_way_stop(dict(zip(["EBT", "EBR", "WBL", "WBT", "NBL", "NBR"], volumes, strict=True)))
        return sheet.loc["NBL", "conflicting_vph"]

    def t_worksheet_row(text, critical, follow_up, wbl, nbl, eastbound, conflicting, wbl_capacity, *_):
        volumes = {"EBT": eastbound, "WBL": wbl, "WBT": conflicting - eastbound - 2 * wbl, "NBL": nbl}
        sheet = gl.two_way_stop(volumes, headways={"NBL": (critical, follow_up), "WBL": (4.2, 2.3)})
        assert round(sheet.loc["WBL", "capacity_vph"]) == wbl_capacity
        return sheet.loc["NBL", "potential_vph"] * (1 - wbl / wbl_capacity)

    def shared_lane(text, left, right, left_capacity, right_capacity):
        # With no major traffic, a turn's capacity is 3600 over its follow-up time.
        headways = {"NBL": (30, 3600 / left_capacity), "NBR": (30, 3600 / right_capacity)}
        return gl.two_way_stop({"NBL": left, "NBR": right}, headways=headways).loc["NB", "capacity_vph"]

    def measured_capacity(text, *_):
        five = five_drivers(text)
        queued = five["queue"].notna()
        assert (five["queue"] < five["depart"].shift())[queued].all() and five["queue"].dropna().is_monotonic_increasing
        return 3600 / (
            (five["depart"] - five["arrive"]).mean() + (five["arrive"] - five["depart"].shift())[queued].mean()
        )

    def observed_delay(text, *_):
        five = five_drivers(text)
        return (five.max(axis=1) - five.min(axis=1)).mean() + 5

    def formula_against_field(text, at_line, move_up, flow, critical, follow_up, *_):
        return 100 * harders(flow, critical, follow_up) / (3600 / (at_line + move_up)) - 100


@pytest.mark.parametrize("name", CATALOG)
def test_the_answer_follows_from_the_numbers_on_the_page(name):
    for problem in drawn(name)[:40] + drawn(name, exam=True)[:10]:
        text = f"{problem.alt}\n{problem.question}"
        assert getattr(Solver, name.replace("-", "_"))(text, *numbers(text)) == pytest.approx(problem.answer), text


def sums(solution):
    """Each "arithmetic = number" in a solution: what a calculator gives, and what is printed."""
    text = solution.replace("**", "").replace("log₁₀(", "log10(").replace("²", "^2").replace("−", "-")
    part = r"(?:log10\(|ln\(|√|e\^|[\d.()×/^+-]| (?=[^ =]*[\d×/+-]))"
    for found in re.finditer(rf"(?<![\w.])(?=[\d(√le-])({part}+) = (-?\d+(?:\.\d+)?)(?![\d.]*\d|\^| [-+×/] )", text):
        python = found[1].replace("√", "sqrt").replace("e^", "exp").replace("^", "**").replace("×", "*")
        yield eval(python, {"exp": exp, "ln": log, "log10": log10, "sqrt": sqrt}), found[2]


@pytest.mark.parametrize("name", CATALOG)
def test_each_step_of_the_solution_works_out_as_printed(name):
    for problem in drawn(name):
        steps = list(sums(problem.solution))
        for worked, printed in steps:
            last_place = 10 ** -len(printed.partition(".")[2])
            assert worked == pytest.approx(float(printed), abs=1.5 * last_place, rel=0.001), problem.solution
        assert f"**{problem.result}**" in problem.solution
        assert name == "longest-rejection" or problem.check(steps[-1][0]), problem.solution


# What an engineer would believe.
SENSIBLE = {"s": (0.2, 70), "veh/h": (150, 1200), "gaps per hour": (30, 400), "hours": (0.5, 20), "percent": (10, 65)}
SENSIBLE |= {"": (-6, 1), "ft": (250, 1100), "m": (90, 330)}


@pytest.mark.parametrize("name", CATALOG)
def test_the_numbers_are_sensible_and_no_answer_can_be_taken_for_another(name):
    for problem in drawn(name) + drawn(name, exam=True):
        printed, _, unit = problem.result.partition(" ")
        low, high = SENSIBLE[unit]
        assert low < problem.answer < high and problem.check(numbers(printed)[0])
        mistakes, tolerance = problem.exercise.mistakes, problem.exercise.tolerance
        assert len(mistakes) == len(CATALOG[name]["mistakes"]) >= 2
        assert all(abs(a - b) > 2 * tolerance for a, b in combinations([problem.answer, *mistakes.values()], 2))
        assert not re.search(r"\d\.\d{6}|[{}]|None", problem.question + problem.solution + problem.alt)
    assert all(problem.check(value).message == message for message, value in mistakes.items())


@pytest.mark.parametrize("name", CATALOG)
def test_practice_is_fresh_and_never_shows_a_question_of_an_exam(name):
    practice, exam = ({each.question + each.alt for each in drawn(name, exam)} for exam in (False, True))
    assert len(practice) > 200 and len(exam) == MOST_VARIANTS and not practice & exam


@pytest.mark.parametrize("name", CATALOG)
def test_no_one_guess_is_right_often(name):
    answers, tolerance = np.array([(each.answer, each.exercise.tolerance) for each in drawn(name, exam=True)]).T
    assert (abs(answers - answers[:, np.newaxis]) <= tolerance).mean(axis=1).max() < 0.25


def test_lesson_11s_problems_agree_with_field_capacity():
    """The five drivers come again and again, with no major traffic to replay, so only the measured capacity counts."""

    def site(problem):
        five = five_drivers(problem.question)
        times = pd.concat([five + 250 * lap for lap in range(4)], ignore_index=True).rename_axis("driver")
        events = times.reset_index().melt("driver", var_name="event", value_name="time_s").dropna()
        events = pd.concat([events, log_of(major=[0, 1000])]).sort_values("time_s", ignore_index=True)
        return gl.field_capacity(events).iloc[0]

    for problem in drawn("measured-capacity")[:3]:
        assert site(problem)["capacity_vph"] == pytest.approx(problem.answer)
    for problem in drawn("observed-delay")[:3]:
        found = site(problem)
        assert found["wait_s"] + 5 == pytest.approx(problem.answer) and f"level {found['level']}." in problem.solution


def test_every_lesson_has_problems_and_names_them():
    listed = gl.problems()
    assert len(listed) >= 25 and listed["lesson"].unique().tolist() == [f"{number:02}" for number in range(1, 12)]
    assert all(f'gl.problem("{name}")' in invitation(lesson) for name, lesson in listed["lesson"].items())
    assert invitation("00") == fragment("00") == ""


def test_a_problem_shows_how_to_check_these_very_numbers():
    mine = gl.problem("sight-distance")
    page = mine._repr_html_()
    again = eval(re.search(r"<code>(gl\.problem.*)\.check\(\)", page)[1])
    assert (again.question, again.picture) == (mine.question, mine.picture) and mine.picture.startswith(b"\x89PNG")
    assert 'alt="Two acceptance curves.' in page
    assert mine.result not in repr(mine) + page.partition("<details>")[0]
    assert mine.check().correct is None and len({gl.problem("ashworth").answer for _ in range(5)}) > 1


def test_subscripts_and_powers_become_html():
    page = gl.problem("harders-capacity", 1).question._repr_html_()
    assert "e<sup>−<em>q</em> <i>t</i><sub>c</sub></sup>" in page
    for name in CATALOG:
        problem = drawn(name)[0]
        assert not re.search(r"[*^_|`]", problem.question._repr_html_() + problem.solution._repr_html_()), name


@pytest.mark.parametrize(("name", "seed", "said"), [("raff", 1, "raff-table"), ("ashworth", 1.5, "whole number")])
def test_a_wrong_name_or_seed_is_explained(name, seed, said):
    with pytest.raises(gl.DataError, match=said):
        gl.problem(name, seed)
