"""What mistakes in recording or reading do to the lengths in a decision table."""

import numpy as np
import pandas as pd

from gaplab.observations.provenance import Finding
from gaplab.observations.table import LONGEST_PLAUSIBLE_S, place

_TOO_SHORT = "These lengths are too short to be seconds: {}. If they are minutes, read the file with unit=60."
_TOO_LONG = (
    "These lengths are too long to be seconds: {}. If they are tenths of a second, "
    "read the file with unit=0.1; if milliseconds, with unit=0.001; if video frames, with fps=."
)


class Lengths:
    """A validated table as arrays, with an entry per decision of known length."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        # A lower bound says nothing about how short an acceptance was.
        is_known = ~(table["accepted"] & table.get("open_ended", False))
        self.rows = np.repeat(np.arange(len(table)), is_known * table.get("count", 1))
        self.size = table["size_s"].to_numpy()[self.rows]
        self.taken = table["accepted"].to_numpy()[self.rows]
        self.accepted = np.sort(self.size[self.taken])
        self.rejected = np.sort(self.size[~self.taken])

    def where(self, decision: int | np.integer) -> str:
        row = self.rows[decision]
        driver = f", driver {self.table['driver'].iloc[row]}" if "driver" in self.table else ""
        return place(self.table, self.table.index[row]) + driver


def quantile(ordered: np.ndarray, share: float) -> float:
    """NaN if there are no values, so that every comparison with it is False."""
    return float(ordered[int(share * (len(ordered) - 1))]) if len(ordered) else np.nan


def not_seconds(lengths: Lengths) -> list[Finding]:
    accepted, rejected = lengths.accepted, lengths.rejected
    shortest = quantile(accepted, 0)
    if quantile(accepted, 0.5) < 0.7 and not quantile(rejected, 0.5) > 0.7 and len(accepted) >= 3:
        message = _TOO_SHORT.format(f"half of the accepted ones are {quantile(accepted, 0.5):g} or less")
    elif quantile(rejected, 0.9) < 0.25 and shortest < 0.5 and len(rejected) >= 5:
        message = _TOO_SHORT.format(f"drivers reject hardly anything over {quantile(rejected, 0.9):g}")
    elif quantile(rejected, 0.75) > 18 and len(rejected) >= 3 and not quantile(accepted, 0.1) < 25:
        message = _TOO_LONG.format(f"a quarter of the rejected ones are {quantile(rejected, 0.75):g} or more")
    elif len(rejected) == 0 and shortest > 25 and _would_be_shorter(accepted):
        message = _TOO_LONG.format(f"the shortest accepted one is {shortest:g}")
    else:
        return []
    return [Finding("not seconds", True, message)]


def _would_be_shorter(accepted: np.ndarray) -> bool:
    """Whether even light traffic would have offered so many drivers something near 15 s."""
    spread = accepted.mean() - accepted[0]
    return len(accepted) >= 5 and len(accepted) * (accepted[0] - 15) > 9 * spread


def swapped(lengths: Lengths) -> list[Finding]:
    accepted, rejected = lengths.accepted, lengths.rejected
    pairs = len(accepted) * len(rejected)
    if pairs == 0:
        return []
    # Mann and Whitney: of all pairs, the share in which the rejected interval is the longer one.
    backwards = np.searchsorted(accepted, rejected, side="left").sum() / pairs
    by_chance = np.sqrt((len(accepted) + len(rejected) + 1) / (12 * pairs))
    if backwards < max(0.65, 0.5 + 2.5 * by_chance):
        return []
    message = (
        f"The rejected intervals (median {np.median(rejected):g} s) are longer than the accepted ones "
        f"({np.median(accepted):g} s), so accepted and rejected are probably swapped. Check which code or "
        "column means accepted, and read the file again with accepted= or columns=."
    )
    return [Finding("swapped", True, message)]


def shifted(lengths: Lengths, drivers: np.ndarray) -> list[Finding]:
    """Look for a stretch of drivers who seem to have each other's gaps. `drivers` numbers each row's, in order."""
    who = drivers[lengths.rows]
    rejecter, rejected_s = who[~lengths.taken], lengths.size[~lengths.taken]
    taken_s = np.full(drivers.max() + 1, np.inf)
    taken_s[who[lengths.taken]] = lengths.size[lengths.taken]

    far_longer = (rejected_s > 8) & (rejected_s > 1.25 * taken_s[rejecter])
    signs = [(far_longer, True, "reject a far longer interval than they accept")]
    # Among a few set lengths, or whole seconds, equal intervals are a coincidence.
    if len(np.unique(rejected_s[rejected_s % 0.5 > 0])) >= 15 and "lane" not in lengths.table:
        taken_ahead = rejected_s == np.append(np.inf, taken_s)[rejecter]
        signs.append((taken_ahead, False, "reject the very gap that the driver ahead accepts"))

    for sign, serious, habit in signs:
        odd = np.bincount(rejecter[sign], minlength=len(taken_s)) > 0
        if stretch := _odd_stretch(odd):
            message = (
                f"From about {lengths.where(np.argmax(who == stretch.start))} on, {odd[stretch].sum()} of "
                f"{len(odd[stretch])} drivers {habit}. Arrivals and departures may be out of step: look for "
                "a missed 'depart' or an extra 'arrive' in the log, there or a few drivers earlier."
            )
            return [Finding("out of step", serious, message)]
    return []


def _odd_stretch(odd: np.ndarray) -> slice | None:
    """The stretch with the best evidence that 45 % of its drivers are odd rather than 10 %, if that is strong."""
    log_ratios = np.where(odd, np.log(0.45 / 0.1), np.log(0.55 / 0.9))
    evidence = np.append(0, np.cumsum(log_ratios))
    gained = evidence - np.minimum.accumulate(evidence)
    stop = gained.argmax()
    if gained[stop] < 6 + np.log(len(odd)):  # a longer table has more stretches in which luck may strike
        return None
    return slice(evidence[:stop].argmin(), stop)


def outliers(lengths: Lengths) -> list[Finding]:
    # In a tiny table the outlier may be the quartile itself, hence the cap.
    usual_s = np.nanmin([quantile(lengths.rejected, 0.75), quantile(lengths.accepted, 0.25), 100])
    rejected_too_long = ~lengths.taken & (lengths.size > max(20, 4 * usual_s))
    accepted_too_long = lengths.taken & (lengths.size > max(120, 10 * quantile(lengths.accepted, 0.9)))
    # Where long rejections are a habit, as when drivers wait for vehicles that turn off, one more is no slip.
    habit_s = np.fmin(6 * quantile(lengths.rejected, 0.95), 60) if len(lengths.rejected) >= 100 else 0
    # A long rejection drags a fitted curve far; a long acceptance moves only the averages.
    kinds = [
        (rejected_too_long, "rejected", max(30, 6 * usual_s, habit_s)),
        (accepted_too_long, "accepted", LONGEST_PLAUSIBLE_S),
    ]
    found = []
    for wild, decision, serious_s in kinds:
        if wild.any():
            worst = np.argmax(np.where(wild, lengths.size, 0))
            more = f" There are {wild.sum() - 1:,} more like it." if wild.sum() > 1 else ""
            message = (
                f"One {decision} interval lasts {lengths.size[worst]:g} s ({lengths.where(worst)}). Is it mistyped, "
                f"or not in seconds, or was an event missed? Check it against the record.{more}"
            )
            found.append(Finding("outlier", bool(lengths.size[worst] > serious_s), message))
    return found


def merged(lengths: Lengths) -> list[Finding]:
    """Look for many acceptances that seem too short to use: the vehicle that ended them was in nobody's way."""
    if "bin_s" in lengths.table:  # a tally may leave out its long acceptances, which inflates the share
        return []
    groups = {"": np.ones(len(lengths.size), dtype=bool)}
    if "movement" in lengths.table:
        numbers, movements = pd.factorize(lengths.table["movement"])
        if 1 < len(movements) <= 12:
            names = [f" with the movement {movement!r}" for movement in movements.tolist()]
            groups = {name: numbers[lengths.rows] == number for number, name in enumerate(names)}

    short, limits_s, shares = {}, {}, {}
    for name, rows in groups.items():
        limits_s[name] = np.minimum(3, quantile(np.sort(lengths.size[rows & ~lengths.taken]), 0.75))
        short[name] = rows & lengths.taken & (lengths.size < limits_s[name])
        shares[name] = short[name].sum() / max(1, (rows & lengths.taken).sum())
    worst = max(groups, key=lambda name: shares[name] if short[name].sum() >= 6 else 0)
    count = short[worst].sum()
    if count < 6 or shares[worst] < 0.07:
        return []
    message = (
        f"{count:,} acceptances{worst} ({100 * shares[worst]:.0f} %) are under {limits_s[worst]:g} s, first at "
        f"{lengths.where(short[worst].argmax())}. Traffic that these drivers do not yield to may be merged in: "
        "name each major vehicle's stream and give yields_to. Or 'depart' was often logged well before the "
        "vehicle that opened the gap (early_s)."
    )
    # Bold drivers could explain it, unless the other movements show nothing like it.
    stands_out = shares[worst] > 4 * min(shares.values())
    return [Finding("merged streams", bool(stands_out and count >= 12 and shares[worst] >= 0.1), message)]
