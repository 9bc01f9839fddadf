"""The numbers of each problem. Their words are in words.toml, under the function's name.

A function draws numbers, works out `answer` and the usual mistakes, and returns its variables for the words to quote.
If it sets `sensible` to False, the numbers are drawn again. Marking gives a student's numbers in place of the draws
of `harders_capacity`, `control_delay` and `shared_lane`, so their order matters.
"""

from functools import partial
from itertools import accumulate, pairwise
from math import exp, hypot, log, log10, prod, sqrt
from random import Random
from statistics import NormalDist, mean
from typing import Any

from gaplab.traffic.capacity import capacity, level_for, service
from gaplab.workbook.course.problems.pictures import curves

Values = dict[str, Any]


class Draw(Random):
    def __call__(self, low: float, high: float, step: float = 1) -> Any:
        """One of low, low + step, and so on up to high. Whole numbers give a whole number."""
        return round(low + step * self.randint(0, round((high - low) / step)), 6)

    def many(self, count: int, low: float, high: float, step: float = 1) -> list[Any]:
        return [self(low, high, step) for _ in range(count)]


def reduce_log(draw: Draw) -> Values:
    taken = draw(2, 4)
    headways = [*draw.many(taken, 2, 5.8, 0.1), draw(6, 13, 0.1), *draw.many(5 - taken, 2, 9, 0.1)]
    majors = list(accumulate(headways, initial=draw(10, 50, 0.1)))
    arrive = majors[0] + draw(0.4, 1.5, 0.1)
    start, end = majors[taken : taken + 2]
    depart = start + draw(0.4, 1.4, 0.1)
    answer = accepted = end - start
    lag, used, left_over, wait = majors[1] - arrive, depart - start, end - depart, depart - arrive
    return locals()


def longest_rejection(draw: Draw) -> Values:
    driver = reduce_log(draw)
    headway, *gaps = driver["headways"][: driver["taken"]]
    answer, last = max(driver["lag"], *gaps), gaps[-1]
    sensible = headway > answer
    return driver | locals()


def usable_gaps(draw: Draw) -> Values:
    flow, needed = draw(400, 1300, 10), draw(4.5, 9, 0.5)
    q = flow / 3600
    share = exp(-q * needed)
    answer = flow * share
    percent, too_short = 100 * share, flow - answer
    return locals()


def greenshields_table(draw: Draw) -> Values:
    tally = _tally(draw)
    place = next(place for place in range(6) if tally["accepted"][place] >= tally["rejected"][place])
    lower, upper = tally["edges"][place : place + 2]
    took, refused = tally["accepted"][place], tally["rejected"][place]
    middle, flow = (lower + upper) / 2, draw(400, 1300, 10)
    answer, from_lower, from_upper = (flow * exp(-flow / 3600 * length) for length in (middle, lower, upper))
    return tally | locals()


def raff_table(draw: Draw) -> Values:
    tally = _tally(draw)
    shorter = list(accumulate(tally["accepted"], initial=0))
    longer = [sum(tally["rejected"][place:]) for place in range(7)]
    leads = [a - r for a, r in zip(shorter, longer, strict=True)]
    place = sum(lead < 0 for lead in leads) - 1
    (t1, t2), (lead1, lead2) = tally["edges"][place : place + 2], leads[place : place + 2]
    behind = -lead1
    part = behind / (lead2 - lead1)
    answer, halfway, wrong_end, wrong_sign = t1 + part, t1 + 0.5, t2 - part, t1 - part
    too_early, at_middles = answer - 1, answer - 0.5
    sensible = lead2 > 0
    return tally | locals()


raff_tally = raff_table


def probit_median(draw: Draw) -> Values:
    t1 = draw(3.5, 5.5)
    t2 = t1 + draw(4, 5)
    percent1, percent2 = draw(4, 25), draw(75, 96)
    z1, z2 = _z(percent1), _z(percent2)
    log1, log2 = log10(t1), log10(t2)
    part = -z1 / (z2 - z1)
    logarithm = log1 + part * (log2 - log1)
    answer, base_e, plain_time = 10**logarithm, exp(logarithm), t1 + part * (t2 - t1)
    return locals()


def probit_percentile(draw: Draw) -> Values:
    slope = draw(6, 10, 0.1)
    minus_intercept = round(slope * log10(draw(5, 8.5, 0.1)), 2)
    percents = [15, 25, 75, 85, 90]
    zs, percent = [_z(each) for each in percents], draw.choice(percents)
    z = _z(percent)
    logarithm = (z + minus_intercept) / slope
    answer, base_e = 10**logarithm, exp(logarithm)
    median, wrong_sign = 10 ** (minus_intercept / slope), 10 ** ((minus_intercept - z) / slope)
    return locals()


def logit_design_gap(draw: Draw) -> Values:
    slope, percent = draw(0.8, 1.4, 0.01), draw(80, 95, 5)
    constant = round(slope * draw(5, 9, 0.1), 2)
    share, rest = percent / 100, 1 - percent / 100
    log_odds = log(share / rest)
    answer, median, other_tail = (log_odds + constant) / slope, constant / slope, (constant - log_odds) / slope
    base_10, no_logarithm = (log10(share / rest) + constant) / slope, (share / rest + constant) / slope
    return locals()


def sight_distance(draw: Draw) -> Values:
    middle_s = {"cars": draw(5.5, 7, 0.5), "trucks": draw(8, 9.5, 0.5)}
    design_s = {vehicle: gap_s + draw(1.5, 2, 0.5) for vehicle, gap_s in middle_s.items()}
    vehicle, other = draw.sample(list(design_s), 2)
    us, metric = (draw(30, 60, 5), "mi/h", 1.47, "ft"), (draw(50, 100, 10), "km/h", 0.278, "m")
    speed, speed_unit, factor, unit = draw.choice([us, metric])
    gap_s = design_s[vehicle]
    answer, no_factor = factor * speed * gap_s, speed * gap_s
    median, other_curve = factor * speed * middle_s[vehicle], factor * speed * design_s[other]
    picture = partial(curves, middle_s, design_s)
    return locals()


def waiting_gap(draw: Draw) -> Values:
    constant, slope = draw(9, 11.5, 0.1), draw(2.2, 2.7, 0.01)
    per_wait, wait = draw(0.025, 0.045, 0.001), draw(20, 70, 5)
    answer, no_wait = (constant - per_wait * wait) / slope, constant / slope
    added, no_parentheses = (constant + per_wait * wait) / slope, constant - per_wait * wait / slope
    return locals()


def roundabout_capacity(draw: Draw) -> Values:
    ebt, sbt = draw.many(2, 150, 450, 10)
    ebl, ebr, sbl, wbl = draw.many(4, 40, 180, 10)
    critical, follow_up = draw(3.8, 5.2, 0.1), draw(2.4, 3, 0.1)
    flow, free = ebt + ebl + sbl, 3600 / follow_up
    q, needed = flow / 3600, critical - follow_up / 2
    answer, whole_gap = free * exp(-q * needed), free * exp(-q * critical)
    exiting_too, through_only = (free * exp(-each / 3600 * needed) for each in (flow + ebr + sbt + wbl, ebt))
    return locals()


def harders_capacity(draw: Draw) -> Values:
    flow, critical, follow_up = draw(300, 1100, 10), draw(5.5, 7.2, 0.1), draw(2.8, 3.8, 0.1)
    q = flow / 3600
    long_enough, below_line = exp(-q * critical), 1 - exp(-q * follow_up)
    answer = capacity(major_vph=flow, critical_s=critical, follow_up_s=follow_up)
    swapped = capacity(major_vph=flow, critical_s=follow_up, follow_up_s=critical)
    one_each, per_second = flow * long_enough, answer / 3600
    return locals()


def control_delay(draw: Draw) -> Values:
    demand, most = draw(100, 600, 5), draw(250, 700, 10)
    x, at_line = demand / most, 3600 / most
    root = sqrt((x - 1) ** 2 + 3600 * x / (450 * most * 0.25))
    _, answer, _, level = service(volume_vph=demand, capacity_vph=most)
    in_queue, no_stop, no_queue = answer - at_line - 5, answer - 5, at_line + 5
    sensible = 0.4 < x < 0.85
    return locals()


def log_likelihood(draw: Draw) -> Values:
    trial = NormalDist(log(draw(5.5, 7, 0.1)), draw(0.2, 0.3, 0.01))
    share = {length: round(trial.cdf(log(length)), 2) for length in range(4, 10)}
    lengths, shares = list(share), list(share.values())
    rejected = [draw(4, 5), draw(5, 7)]
    accepted = [draw(5, 8), rejected[0] + draw(2, 4), rejected[1] + draw(1, 2)]
    below, up_to = [0, *(share[each] for each in rejected)], [share[each] for each in accepted]
    chances = [high - low for low, high in zip(below, up_to, strict=True)]
    product = prod(chances)
    answer, base_10, positive, no_rejections = log(product), log10(product), -log(product), log(prod(up_to))
    return locals()


def typical_error(draw: Draw) -> Values:
    truth, bias, scatter = draw(5, 7, 0.1), draw.choice([-1, 1]) * draw(0.15, 0.6, 0.01), draw(0.4, 0.9, 0.01)
    drivers, times = draw(20, 40, 10), draw(2, 5)
    average, more, smaller = truth + bias, drivers * times, scatter / sqrt(times)
    answer, as_before, added = hypot(bias, smaller), hypot(bias, scatter), abs(bias) + smaller
    both_shrink, no_root = as_before / sqrt(times), hypot(bias, scatter / times)
    return locals()


def ashworth(draw: Draw) -> Values:
    flow, spread = draw(400, 1000, 20), draw(1.3, 2.2, 0.1)
    q = flow / 3600
    curve = round(draw(5, 7, 0.01) + q * spread**2, 2)
    answer, added, not_squared = curve - q * spread**2, curve + q * spread**2, curve - q * spread
    return locals()


def flow_shift(draw: Draw) -> Values:
    quiet, busy = draw(200, 400, 10), draw(700, 1100, 10)
    shift = 3.79 * (busy - quiet) / 3600
    found = round(5.69 + 3.79 * busy / 3600 + draw(-0.5, 0.5, 0.1), 1)
    answer, added, to_zero = found - shift, found + shift, found - 3.79 * busy / 3600
    return locals()


def study_hours(draw: Draw) -> Values:
    pilot, wanted = draw(25, 50, 5), draw(0.3, 0.5, 0.05)
    margin = round(draw(3.6, 5, 0.1) / sqrt(pilot), 2)
    flow, percent = draw(100, 260, 10), draw(15, 40, 5)
    drivers, per_hour = pilot * (margin / wanted) ** 2, flow * percent / 100
    answer, not_squared, everyone = drivers / per_hour, pilot * margin / wanted / per_hour, drivers / flow
    return locals()


def t_conflicting_flow(draw: Draw) -> Values:
    ebt, wbt = draw.many(2, 180, 450, 10)
    ebr, wbl, nbl, nbr = draw.many(4, 30, 160, 10)
    answer = ebt + ebr / 2 + 2 * wbl + wbt
    wbl_once, whole_ebr, all_once, no_wbt = answer - wbl, answer + ebr / 2, ebt + ebr + wbl + wbt, answer - wbt
    return locals()


def t_worksheet_row(draw: Draw) -> Values:
    wbl, nbl, eastbound = draw(100, 240, 10), draw(30, 80, 10), draw(220, 420, 10)
    flow, critical, follow_up = eastbound + 2 * wbl + draw(150, 300, 10), draw(6.4, 6.6, 0.1), draw(3.5, 3.7, 0.1)
    wbl_capacity = round(capacity(major_vph=eastbound, critical_s=4.2, follow_up_s=2.3))
    q = flow / 3600
    potential, free = capacity(major_vph=flow, critical_s=critical, follow_up_s=follow_up), 1 - wbl / wbl_capacity
    answer, lost, own_ratio = potential * free, potential * (1 - free), potential - nbl
    return locals()


def shared_lane(draw: Draw) -> Values:
    left, right = draw(30, 110, 10), draw(80, 220, 10)
    left_capacity, right_capacity = draw(160, 330, 5), draw(550, 800, 5)
    left_share, right_share = left / left_capacity, right / right_capacity
    answer = (left + right) / (left_share + right_share)
    added, halfway = left_capacity + right_capacity, (left_capacity + right_capacity) / 2
    by_volume = (left * left_capacity + right * right_capacity) / (left + right)
    sensible = left + right < answer
    return locals()


def measured_capacity(draw: Draw) -> Values:
    """A log of five drivers, in whole seconds. Three of them find someone ahead."""
    queued, stays = sorted(draw.sample(range(1, 5), 3)), draw.many(5, 2, 18)
    line_free = [draw(2, 4) if place in queued else draw(10, 40) for place in range(5)]
    departs = list(accumulate(free + stay for free, stay in zip(line_free, stays, strict=True)))
    arrives = [depart - stay for depart, stay in zip(departs, stays, strict=True)]
    queues = [departs[place - 1] - draw(1, stays[place - 1] - 1) if place in queued else None for place in range(5)]
    move_ups = [line_free[place] for place in queued]
    at_line, move_up = mean(stays), mean(move_ups)
    answer, no_move_up = 3600 / (at_line + move_up), 3600 / at_line
    over_five, served = 3600 / (at_line + sum(move_ups) / 5), 3600 * 5 / (departs[-1] - arrives[0])
    return locals()


def observed_delay(draw: Draw) -> Values:
    five = measured_capacity(draw)
    times = zip(five["queues"], five["arrives"], five["departs"], strict=True)
    waits = [depart - (queue or arrive) for queue, arrive, depart in times]
    wait = mean(waits)
    answer, no_queue = wait + 5, five["at_line"] + 5
    level = level_for(answer)
    return five | locals()


def formula_against_field(draw: Draw) -> Values:
    harders = harders_capacity(draw)
    formula = harders["answer"]
    move_up = draw(2.4, 3.4, 0.1)
    at_line = round(3600 / formula * draw(1.15, 1.6, 0.01) - move_up, 1)
    measured = 3600 / (at_line + move_up)
    answer, of_formula = 100 * (formula / measured - 1), 100 * (1 - measured / formula)
    ratio, no_move_up = answer + 100, 100 * (formula * at_line / 3600 - 1)
    return harders | locals()


def _tally(draw: Draw) -> Values:
    """Six bins of 1 s. Longer intervals are rarer, and more often accepted."""
    start = draw(2, 5)
    edges, middle_s = list(range(start, start + 7)), start + draw(2, 4, 0.1)
    bins = [f"{low}–{high}" for low, high in pairwise(edges)]
    offered = [draw(24, 36) - 3 * place for place in range(6)]
    shares = [1 / (1 + exp(1.5 * (middle_s - low - 0.5))) for low in edges[:-1]]
    accepted = [round(count * share) for count, share in zip(offered, shares, strict=True)]
    rejected = [count - took for count, took in zip(offered, accepted, strict=True)]
    return locals()


def _z(percent: float) -> float:
    """As a printed table gives it."""
    return round(NormalDist().inv_cdf(percent / 100), 2)
