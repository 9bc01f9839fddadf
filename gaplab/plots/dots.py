"""The table from `compare`, as dots and intervals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.plots import style

_MARKERS = "osD^vP"


def draw(ax: Axes, table: pd.DataFrame, span: style.Limits = None) -> None:
    """A line per method, and within it a marker per group."""
    methods = table.index.get_level_values(-1)
    line = {name: position for position, name in enumerate(methods.unique())}
    labels = pd.Series([", ".join(map(str, key[:-1])) if isinstance(key, tuple) else "" for key in table.index])
    groups = labels.unique()
    for number, label in enumerate(groups):
        rows = table[(labels == label).to_numpy()]
        y = np.array([line[name] for name in rows.index.get_level_values(-1)])
        y = y + 0.6 * ((number + 0.5) / len(groups) - 0.5)
        color, marker = style.SERIES[number % len(style.SERIES)], _MARKERS[(number + number // 6) % 6]
        ax.hlines(y, rows["low_s"], rows["high_s"], color=color, linewidth=1.5)
        ax.plot(rows["seconds"], y, marker, color=color, markersize=5, label=style.literal(label))
    for name, position in line.items():
        if table["seconds"][methods == name].isna().all():
            where = ax.get_yaxis_transform()
            ax.text(0.01, position, "no estimate", transform=where, va="center", color="#666666", fontsize=8)
    ax.set_yticks(range(len(line)), [style.literal(name) for name in line], fontsize=9)
    intervals = ", with 95 % confidence limits" if table["low_s"].notna().any() else ""
    style.frame(ax, f"Estimate (s){intervals}", x=span, y=(len(line) - 0.4, -0.6))
