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
        flows = {"major_vph": section.major_vph, "minor_vph": section.minor_vph}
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
    cases = section.cases
    if best := section.best:
        outcome = as_table([(best.method, best)], with_limits=True).iloc[0]
        row = {"row": "recommended", "method": best.method, **outcome, **cases.get("estimate", {})}
        row["note"] = " ".join(filter(None, [best.reason, best.note, *section.formula_cautions()]))
        for end in ("low", "high"):
            case = cases.get(end, {})
            row |= {f"{name}_at_{end}": case[name] for name in ("capacity_vph", "delay_s", "level") if name in case}
        if section.measured:
            row["observed_delay_s"] = section.measured.delay_s
        yield row
    if default := cases.get("hcm"):
        yield {"row": "hcm_default", "seconds": default["critical_s"], "note": section.default_note, **default}
    if spread := section.with_spread:
        yield {"row": "with_spread", "seconds": spread["critical_s"], **spread}
    for method, outcome in as_table(section.outcomes.items(), with_limits=True).iterrows():
        yield {"row": "method", "method": method, **outcome}
