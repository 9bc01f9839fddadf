"""The table from `compare`, as dots and intervals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.estimators.machinery import METHODS
from gaplab.observations.grouping import name_of, parts_of
from gaplab.plots import style

_MARKERS = "osD^vP"


def draw(ax: Axes, table: pd.DataFrame) -> None:
    """A line per method, and within it a marker per group."""
    methods = table.index.get_level_values(-1)
    line = {name: position for position, name in enumerate(methods.unique())}
    labels = pd.Series([name_of(parts_of(key)[:-1]) for key in table.index])
    groups = labels.unique()
    for number, label in enumerate(groups):
        rows = table[(labels == label).to_numpy()]
        y = np.array([line[name] for name in rows.index.get_level_values(-1)])
        y = y + 0.6 * ((number + 0.5) / len(groups) - 0.5)
        # When the colors start again, the markers shift by one, so that each group has its own pair.
        lap, place = divmod(number, len(style.SERIES))
        color, marker = style.SERIES[place], _MARKERS[(place + lap) % len(_MARKERS)]
        ax.hlines(y, rows["low_s"], rows["high_s"], color=color, linewidth=1.5)
        ax.plot(rows["seconds"], y, marker, color=color, markersize=5, label=style.literal(label))
    for name, position in line.items():
        if table["seconds"][methods == name].isna().all():
            where = ax.get_yaxis_transform()
            ax.text(0.01, position, "no estimate", transform=where, va="center", color="#666666", fontsize=9)
    titles = [METHODS[name].title if name in METHODS else style.literal(name, 60) for name in line]
    ax.set_yticks(range(len(line)), titles, fontsize=9)
    style.frame(ax, _axis_label(table), y=(len(line) - 0.4, -0.6))


def _axis_label(table: pd.DataFrame) -> str:
    limited = table[table["low_s"].notna()]
    label = "Estimate (s)" if limited.empty else "Estimate (s), with 95 % confidence limits"
    kinds = dict.fromkeys(style.literal(kind) for kind in limited.get("limits", ()) if kind and pd.notna(kind))
    return f"{label}\n({'; '.join(kinds)})" if kinds else label
