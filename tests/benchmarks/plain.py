"""The baselines: the same work done in the obvious way, sharing no code with gaplab."""

import numpy as np
import pandas as pd
import simpy
import statsmodels.api as sm
from scipy import optimize, special


def resampled(gaps, major_vph, resamples, seed):
    """95 % limits from a loop that resamples the DataFrame and calls pandas and statsmodels."""
    rng = np.random.default_rng(seed)
    rows = list(gaps.groupby("driver", sort=False).indices.values())
    results = []
    for _ in range(resamples):
        drawn = [rows[pick] for pick in rng.integers(len(rows), size=len(rows))]
        ids = np.repeat(np.arange(len(drawn)), list(map(len, drawn)))
        results.append(all_methods(gaps.iloc[np.concatenate(drawn)].assign(driver=ids), major_vph))
    return pd.DataFrame(results).quantile([0.025, 0.975]).T


def all_methods(gaps, major_vph):
    taken, lags = gaps[gaps["accepted"]], gaps[gaps["kind"] == "lag"]
    refused = gaps[~gaps["accepted"]].sort_values("size_s").drop_duplicates("driver", keep="last")
    longest, size = pd.concat([taken, refused]), gaps["size_s"]
    probit = _fit(sm.Probit, gaps, np.log(size))
    mean, cv2 = np.exp(-probit[0] / probit[1] + probit[1] ** -2 / 2), np.expm1(probit[1] ** -2)
    found = {
        "greenshields": (_shares(gaps, 0.5) >= 0.5).idxmax(),
        "raff": _raff(gaps, shares=False),
        "raff_lags": _raff(lags, shares=False),
        "bissell": _bissell(gaps),
        "probit": np.exp(_zero(probit)),
        "logit": _zero(_fit(sm.Logit, gaps, size)),
        "logit_log": np.exp(_zero(_fit(sm.Logit, gaps, np.log(size)))),
        "ashworth": np.roots([major_vph / 3600 * cv2, 1, -mean]).max(),
        "lag_method": _lag_method(lags),
        "maximum_likelihood": _likelihood(taken, refused),
    }
    for suffix, table in [("", gaps), ("_longest", longest)]:
        found[f"raff_shares{suffix}"] = _raff(table, shares=True)
        found[f"binned_crossing{suffix}"] = _binned_crossing(table)
        found[f"equilibrium{suffix}"] = _equilibrium(table)
        found[f"fit_maximization{suffix}"] = _fit_maximization(table)
    for suffix, sizes in [("", taken["size_s"]), ("_12s", taken["size_s"][taken["size_s"] <= 12])]:
        found[f"average_accepted{suffix}"] = sizes.mean()
        found[f"cumulative_acceptance{suffix}"] = np.ceil(np.sort(sizes)[-(-len(sizes) * 15 // 100) - 1] * 4) / 4
    return found


def _shares(gaps, width):
    return gaps["accepted"].groupby((gaps["size_s"] // width + 0.5) * width).mean()


def _cumulative(gaps):
    totals = gaps["accepted"].groupby(gaps["size_s"]).agg(["sum", "size"]).cumsum()
    return totals.index.to_numpy(), totals["sum"].to_numpy(), (totals["size"] - totals["sum"]).to_numpy()


def _raff(gaps, shares):
    size, up, refused = _cumulative(gaps)
    lead = up * refused[-1] - (refused[-1] - refused) * up[-1] if shares else up - (refused[-1] - refused)
    return (size[lead >= 0][0] + size[lead > 0][0]) / 2


def _binned_crossing(gaps):
    share = _shares(gaps, 2)
    after = np.argmax((share >= 0.5) & (share.shift() < 0.5))
    return np.interp(0.5, share.iloc[after - 1 : after + 1], share.index[after - 1 : after + 1])


def _equilibrium(gaps):
    size, up, refused = _cumulative(gaps)
    f = up / up[-1] / (up / up[-1] + 1 - refused / refused[-1])
    return np.diff(f, prepend=0) @ (size + np.append(0, size[:-1])) / 2


def _fit_maximization(gaps):
    size, up, refused = _cumulative(gaps)
    right = (refused - up)[:-1]
    best = ((size[:-1] + size[1:]) / 2)[right == right.max()]
    return best[(len(best) - 1) // 2]


def _bissell(gaps):
    z = special.ndtri(_shares(gaps[gaps["size_s"] < 15], 1))
    z = z[z.abs() <= 2.5]
    return 10 ** _zero(np.polyfit(np.log10(z.index), z, 1)[::-1])


def _lag_method(lags):
    share = _shares(lags, 1)
    return (1 - np.interp(np.arange(0.5, share.index[-1] + 1), share.index, share, left=0)).sum()


def _fit(model, gaps, x):
    return model(gaps["accepted"].to_numpy(), sm.add_constant(x.to_numpy())).fit(disp=False).params


def _zero(line):
    return -line[0] / line[1]


def _likelihood(taken, refused):
    high = taken.set_index("driver")["size_s"]
    low = refused.set_index("driver")["size_s"].reindex(high.index, fill_value=1e-9)
    low, high = np.log(low[low < high].to_numpy()), np.log(high[low < high].to_numpy())

    def misfit(point):
        mu, sigma = point[0], np.exp(point[1])
        return -np.log(special.ndtr((high - mu) / sigma) - special.ndtr((low - mu) / sigma) + 1e-300).mean()

    mu, log_sigma = optimize.minimize(misfit, [1.7, -1], tol=1e-7).x
    return np.exp(mu + np.exp(2 * log_sigma) / 2)


def simpy_departures(majors, arrivals, critical, follow_up):
    """The same queue in SimPy, in milliseconds, on passage and arrival times drawn beforehand."""
    env = simpy.Environment()
    line, departures, upcoming = simpy.Resource(env), [], iter(majors)
    major = next(upcoming)

    def driver():
        nonlocal major
        with line.request() as turn:
            yield turn
            while major <= env.now:
                major = next(upcoming)
            while major - env.now < critical:
                yield env.timeout(major - env.now)
                major = next(upcoming)
            departures.append(env.now)
            yield env.timeout(follow_up)

    def source():
        for arrival in arrivals:
            yield env.timeout(arrival - env.now)
            env.process(driver())

    env.process(source())
    env.run()
    return departures
