"""A report's results as one table, for the CSV file. The column `row` says what each row is."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gaplab.estimators.compare import as_table
from gaplab.reporting.analysis import Results
from gaplab.reporting.section import Section

_FIRST = ["group", "row", "method", "seconds", "low_s", "high_s", "failed", "measures", "note"]


def exported(results: Results) -> pd.DataFrame:
    rows = []
    for section in results.sections:
        flows = {"major_vph": section.traffic.major_vph, "minor_vph": section.traffic.minor_vph}
        rows += [{"group": section.name, **row, **flows} for row in _rows_of(section)]
    rows += [{"row": "shared_lane", **lane} for lane in results.shared]
    for lane in results.lanes:
        row = {"group": lane.name, "row": "site", **lane.row(), "major_vph": lane.major_vph}
        rows.append(row | {"minor_vph": row.pop("demand_vph"), "delay_s": lane.delay_s if lane.level else None})
    for name, sheet, _, _ in results.worksheets:
        for movement, row in sheet.rename(columns={"flow_vph": "minor_vph", "conflicting_vph": "major_vph"}).iterrows():
            group = ", ".join(filter(None, [name, movement]))
            rows.append({"group": group, "row": "worksheet", "seconds": row["critical_s"], **row})
    table = pd.DataFrame(rows).drop(columns=["critical_s", "demand_vph"], errors="ignore")
    table = table[list(dict.fromkeys([*_FIRST, *table]))].astype({"failed": "Int64"})
    return table.replace(np.inf, np.nan).round(3).assign(origin=results.origin)


def _rows_of(section: Section) -> Iterator[dict[str, Any]]:
    methods = as_table(section.outcomes.items(), with_limits=True).to_dict("index")
    best, performance = section.best, section.performance
    if best:
        audited = [finding.message for finding in section.rows.findings]
        note = " ".join([best.reason, *best.cautions, *audited, *performance.cautions()])
        row = {"row": "recommended", "method": best.method, **methods[best.method]}
        row |= {"low_s": best.low_s, "high_s": best.high_s, "limits": best.limits, "note": note}
        row |= performance.cases.get("estimate", {})
        for end in ("low", "high"):
            case = performance.cases.get(end, {})
            row |= {f"{name}_at_{end}": case[name] for name in ("capacity_vph", "delay_s", "level") if name in case}
        if section.traffic.measured:
            row["observed_delay_s"] = section.traffic.measured.delay_s
        yield row
    if default := performance.cases.get("hcm"):
        yield {"row": "hcm_default", "seconds": default["critical_s"], "note": performance.default_note, **default}
    if spread := section.with_spread:
        yield {"row": "with_spread", "seconds": spread["critical_s"], **spread}
    for method, outcome in methods.items():
        yield {"row": "method", "method": method, **outcome}
