"""One group's part of a report."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gaplab.estimators.compare import as_table
from gaplab.estimators.machinery.limits import Outcome
from gaplab.estimators.machinery.registry import METHODS
from gaplab.estimators.machinery.sample import Rows
from gaplab.observations.grouping import name_of
from gaplab.reporting.conditions import Place, Traffic
from gaplab.reporting.performance import Performance
from gaplab.reporting.recommendation import Recommendation

LEADING = ("greenshields", "raff", "probit", "maximum_likelihood")


class Section:
    """One group's results, and the forms in which the page and the CSV file need them."""

    def __init__(
        self,
        key: Any,
        rows: Rows,
        outcomes: Mapping[str, Outcome],
        best: Recommendation | None,
        traffic: Traffic,
        place: Place,
    ) -> None:
        self.key, self.name = key, name_of(key)
        self.rows, self.outcomes, self.best, self.traffic = rows, outcomes, best, traffic
        self.results = as_table(outcomes.items(), with_limits=True)
        self.performance = Performance(rows.table, best, traffic, place)

    def summary(self) -> dict[str, str]:
        rows = self.rows
        facts = {
            "Drivers": "not identified" if rows.driver is None else f"{len(rows.ids):,}",
            "Accepted": f"{rows.count[rows.accepted].sum():,}",
            "Rejected": f"{rows.count[~rows.accepted].sum():,}",
        }
        if "kind" in rows.table:
            facts["Lags among them"] = f"{rows.count[rows.lags].sum():,}"
        if rows.is_open.any():
            facts["Open-ended"] = f"{rows.count[rows.is_open].sum():,}"
        tallied = "" if rows.widths is None else " (class middle)"
        if len(accepted := rows.size[rows.accepted & ~rows.is_open]):
            facts[f"Shortest accepted{tallied}"] = f"{accepted.min():.1f} s"
        if len(rejected := rows.size[~rows.accepted & ~rows.is_open]):
            facts[f"Longest rejected{tallied}"] = f"{rejected.max():.1f} s"
        return facts

    def footnoted(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]], list[str]]:
        """The rows of the four leading methods and of the others, and their notes, since most apply to many rows."""
        audited = {finding.message for finding in self.rows.findings}  # These have a place of their own.
        notes: dict[str, int] = {}
        rows = []
        for method in dict.fromkeys([*LEADING, *self.outcomes]):
            outcome = self.outcomes[method]
            said = [text for text in (outcome.refusal, *outcome.cautions) if text and text not in audited]
            marks = sorted(notes.setdefault(text, len(notes) + 1) for text in said)
            rows.append({**self.results.loc[method], "id": method, "title": METHODS[method].title, "marks": marks})
        return rows[: len(LEADING)], rows[len(LEADING) :], list(notes)

    def exported(self) -> pd.DataFrame:
        """A row for the recommendation, one for the HCM's default if flows are known, and one per method."""
        cases = self.performance.cases
        rows = [self._recommended_row(self.best)] if self.best else []
        if default := cases.get("hcm"):
            note = self.performance.default_note
            rows.append({"row": "hcm_default", "seconds": default["critical_s"], "note": note, **default})
        rows += [{"row": "method", "method": method, **row} for method, row in self.results.iterrows()]
        table = pd.DataFrame(rows).drop(columns="critical_s", errors="ignore")
        table = table.assign(group=self.name, major_vph=self.traffic.major_vph, minor_vph=self.traffic.minor_vph)
        table = table.astype({"failed": "Int64"})
        return table[list(dict.fromkeys(["group", "row", "method", *self.results.columns.drop("limits"), *table]))]

    def _recommended_row(self, best: Recommendation) -> dict[str, Any]:
        cases = self.performance.cases
        audited = [finding.message for finding in self.rows.findings]
        note = " ".join([best.reason, *best.cautions, *audited, *self.performance.cautions()])
        row = {"row": "recommended", "method": best.method, **self.results.loc[best.method]}
        row |= {"low_s": best.low_s, "high_s": best.high_s, "limits": best.limits, "note": note}
        row |= cases.get("estimate", {})
        for end in ("low", "high"):
            case = cases.get(end, {})
            row |= {f"{name}_at_{end}": case[name] for name in ("capacity_vph", "delay_s", "level") if name in case}
        if self.traffic.measured:
            row["observed_delay_s"] = self.traffic.measured.delay_s
        return row
