"""The columns that are only carried along: ids, names and covariates."""

import math
import re
import unicodedata

import numpy as np
import pandas as pd

from gaplab.observations.identity import PLACES
from gaplab.reading import words
from gaplab.reading.sheet import Sheet, is_role, listing
from gaplab.reading.values import NUMBER, each, number

OURS = ("driver", "kind", "size_s", "accepted", "wait_s", "count", "bin_s", "open_ended", "longest_only")
LOWER_CASE = ("site", "movement", "vehicle", "origin")
_LABEL = re.compile(rf"{'|'.join(PLACES + LOWER_CASE)}|(.* )?(id|code|name|section|class|type)")
_WHOLE = re.compile(r"(0|-?[1-9]\d{0,14})([.,]0+)?|")
_DITTO = ['"', "''", "〃", "”", "“", "„"]
_MOST_LABELS = 1000


def name_of(sheet: Sheet, heading: str) -> str:
    return sheet.roles[heading] or heading


def places(sheet: Sheet) -> list[str]:
    """The headings under which driver ids may start again."""
    return [heading for heading in sheet.roles if name_of(sheet, heading).lower() in PLACES]


def fill_down(sheet: Sheet) -> None:
    """A ditto mark repeats the cell above. A site that is written once holds until the next."""
    for heading in sheet.cells:
        cells = sheet.cells[heading]
        if (is_ditto := cells.isin(_DITTO)).any():
            sheet.cells[heading] = cells = cells[~is_ditto].reindex(cells.index, method="ffill", fill_value="")
            sheet.note("A ditto mark was read as the same as above.")
        if heading.lower() in (*PLACES, "origin") or sheet.named.get(heading) in PLACES:
            written = cells[cells != ""]
            starts_each_file = (cells[~sheet.files.duplicated()] != "").all()
            if starts_each_file and (written != written.shift()).all() and len(written) <= len(cells) / 2:
                sheet.cells[heading] = written.reindex(cells.index, method="ffill")
                sheet.note(f"A blank under {heading!r} was read as the same as above.")


def with_others(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """The table, whose index is the sheet's, with every column that the layout did not use."""
    others = {}
    for heading in [heading for heading, role in sheet.roles.items() if not is_role(role)]:
        name = name_of(sheet, heading)
        is_label = bool(_LABEL.fullmatch(words.plain(name)))
        cells = one_spelling(sheet, heading).reindex(table.index)
        if "accepted" in table and table.index.is_monotonic_increasing and (cells == "").any():
            cells = _for_whole_wait(sheet, heading, cells, table, is_label)
        if name in ("recording", "stream") and "event" in table:
            continue
        while name in OURS or name in table or name in others:
            name += "_logged"
        others[name] = _as_typed(cells, is_label).array
        if name == "participant" != heading and heading not in sheet.named:
            others[heading] = others[name]
            sheet.note(f"{heading!r} was copied to 'participant': one person's decisions are not independent.")
    return pd.concat([table, pd.DataFrame(others, table.index)], axis=1)


def ids(cells: pd.Series) -> pd.Series:
    """Ids and names: whole numbers if all of them are, and otherwise text. '007' stays text."""
    if not all(map(_WHOLE.fullmatch, cells.unique())):
        return as_text(cells)
    found = each(cells, number)
    return found if found.hasnans else found.astype("int64")


def as_text(cells: pd.Series) -> pd.Series:
    return each(cells, lambda text: unescaped(unicodedata.normalize("NFC", text)) or math.nan)


def unescaped(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a label as a formula."""
    return text[1:] if re.match(r"'(\s*[-=+@]|[\t\r])", text) else text


def one_spelling(sheet: Sheet, heading: str) -> pd.Series:
    """A column in which 'Car', 'car' and 'car.' are one label."""
    cells = sheet.cells[heading]
    by_use = cells.value_counts(sort=False).sort_values(ascending=False, kind="stable").index
    spellings: dict[str, list[str]] = {}
    for text in by_use if len(by_use) <= _MOST_LABELS else []:
        if any(map(str.isalpha, text)):
            spellings.setdefault(" ".join(words.folded(text).rstrip(".").split()), []).append(text)
    changes: dict[str, str] = {}
    for lower, forms in spellings.items():
        usual = lower if lower in forms and not forms[0].isupper() else forms[0]
        changes |= {form: usual for form in forms if form != usual}
    if not changes:
        return cells
    sheet.note(f"Under {heading!r}, {listing(changes)} became {listing(changes.values())}, as on other rows.")
    return each(cells, lambda text: changes.get(text, text))


def _for_whole_wait(sheet: Sheet, heading: str, cells: pd.Series, table: pd.DataFrame, is_label: bool) -> pd.Series:
    """A value that is written once for a driver holds for all of that driver's rows."""
    files = sheet.files[table.index]
    starts = (table["accepted"].shift(fill_value=True) | (files != files.shift())).to_numpy()
    if "driver" in table:
        starts = starts | (table["driver"] != table["driver"].shift()).to_numpy()
    written = cells.where(cells != "").groupby(starts.cumsum())
    on_first_rows = np.array_equal(cells != "", starts)
    if not on_first_rows and not (is_label and "driver" in table and written.nunique().max() == 1):
        return cells
    filled = written.transform("first").where(written.transform("count") > 0, "")
    if (filled != cells).any():
        sheet.note(f"A value under {heading!r} that is written once for a driver was given to all that driver's rows.")
    return filled


def _as_typed(cells: pd.Series, is_label: bool) -> pd.Series:
    """Numbers, or True and False, if that is all that a column holds and nothing is lost by it."""
    distinct = set(cells.unique())
    if distinct <= {"True", "False", "TRUE", "FALSE"}:
        return cells.isin(["True", "TRUE"])
    filled = {text for text in distinct if text.casefold() not in words.NOTHING}
    if not filled or not all(NUMBER.fullmatch(text) and not re.match(r"0\d|\d{16}", text) for text in filled):
        return ids(cells)
    # Sites 1.1 and 1.10 are two sites.
    if is_label and any(number(text) % 1 and text.endswith("0") for text in filled):
        return as_text(cells)
    found = each(cells, number)
    return found.astype("int64") if all(text.lstrip("-").isdigit() for text in distinct) else found
