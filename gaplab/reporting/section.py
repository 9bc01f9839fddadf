"""One group's part of a report."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gaplab.estimators.machinery.registry import METHODS
from gaplab.reporting import pictures
from gaplab.reporting.performance import Site
from gaplab.reporting.recommendation import Recommendation


@dataclass(frozen=True)
class Study:
    """One group's results, and the forms in which the page and the CSV file need them."""

    name: str
    gaps: pd.DataFrame
    site: Site
    results: pd.DataFrame
    best: Recommendation | None
    performance: pd.DataFrame
    assumptions: list[str]

    def summary(self) -> dict[str, str]:
        gaps, weight = self.gaps, self.gaps.get("count", pd.Series(1, self.gaps.index))
        facts = {"Drivers": f"{gaps['driver'].nunique():,}" if "driver" in gaps else "not identified"}
        for outcome, rows in {"Accepted": gaps["accepted"], "Rejected": ~gaps["accepted"]}.items():
            facts[outcome] = f"{weight[rows].sum():,}"
        if "kind" in gaps:
            facts["Lags among them"] = f"{weight[gaps['kind'] == 'lag'].sum():,}"
        open_ended = gaps.get("open_ended", pd.Series(False, gaps.index))
        if open_ended.any():
            facts["Open-ended"] = f"{weight[open_ended].sum():,}"
        sized = gaps[(weight > 0) & ~open_ended]
        ends = {
            "Shortest accepted": sized["size_s"][sized["accepted"]].min(),
            "Longest rejected": sized["size_s"][~sized["accepted"]].max(),
        }
        tallied = " (class middle)" if "bin_s" in gaps else ""
        return facts | {name + tallied: f"{seconds:.1f} s" for name, seconds in ends.items() if pd.notna(seconds)}

    def footnoted(self) -> tuple[list[dict[str, Any]], list[str]]:
        """The rows of methods, and their notes set apart, since most notes apply to many rows."""
        notes: dict[str, int] = {}
        rows = []
        for method, row in self.results.iterrows():
            parts = [row["note"]] if pd.isna(row["seconds"]) else re.split(r"(?<=\.) (?!Observe |Is it )", row["note"])
            # Failed resamples have a column of their own.
            parts = [part for part in parts if part and not part.startswith(f"{row['failed']} of ")]
            marks = sorted(notes.setdefault(part, len(notes) + 1) for part in parts)
            rows.append({**row, "id": method, "title": METHODS[method].title, "marks": marks})
        return rows, list(notes)

    def classics(self) -> list[pictures.Picture]:
        return pictures.classics(self.gaps, self.results, self.best, self.site.major_vph)

    def dots(self) -> pictures.Picture | None:
        return pictures.methods(self.results, self.best, self.gaps.attrs["origin"])

    def exported(self) -> pd.DataFrame:
        """A row for the recommendation, one for the HCM's default if flows are known, and one per method."""
        cases, rows = self.performance.to_dict("index"), []
        if best := self.best:
            row = {"row": "recommended", "method": best.method, **self.results.loc[best.method]}
            row |= {"low_s": best.low_s, "high_s": best.high_s, "note": " ".join([best.reason, *best.cautions])}
            row |= cases.get("estimate", {})
            for end in (end for end in ("low", "high") if end in cases):
                wanted = [name for name in ("capacity_vph", "delay_s", "level") if name in cases[end]]
                row |= {f"{name}_at_{end}": cases[end][name] for name in wanted}
            rows.append(row)
        if default := cases.get("hcm"):
            rows.append(
                {"row": "hcm_default", "seconds": default["critical_s"], "note": self.assumptions[-1], **default}
            )
        rows += [{"row": "method", "method": method, **row} for method, row in self.results.iterrows()]
        table = pd.DataFrame(rows).drop(columns="critical_s", errors="ignore").round(3).astype({"failed": "Int64"})
        table = table.assign(group=self.name, major_vph=self.site.major_vph, minor_vph=self.site.minor_vph)
        return table[list(dict.fromkeys(["group", "row", "method", *self.results, *table]))]
