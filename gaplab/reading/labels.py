"""The columns that are only carried along: ids, names and covariates."""

import math
import re
import unicodedata

import pandas as pd

from gaplab.errors import listing
from gaplab.observations.grouping import ID_SCOPES
from gaplab.reading import words
from gaplab.reading.sheet import Sheet, is_role
from gaplab.reading.values import NUMBER, each, number

OURS = ("driver", "kind", "size_s", "accepted", "wait_s", "count", "bin_s", "open_ended", "longest_only")
_LABEL = re.compile(rf"{'|'.join(words.LABELS)}|location|(.* )?(id|code|name|section|class|type)")
_WHOLE = re.compile(r"(0|-?[1-9]\d{0,14})([.,]0+)?|")
_MOST_LABELS = 1000
_DITTO = {'"', "''", "〃", "”", "“", "„"}


def fill_down(sheet: Sheet) -> None:
    """A ditto mark repeats the cell above. A site that is written once holds until the next."""
    for heading in sheet.cells:
        cells = sheet.cells[heading]
        if not _DITTO.isdisjoint(cells.to_numpy()):
            sheet.cells[heading] = cells = cells[~cells.isin(_DITTO)].reindex(
                cells.index, method="ffill", fill_value=""
            )
            sheet.note("A ditto mark was read as the same as above.")
        if heading.lower() in (*ID_SCOPES, "origin") or sheet.named.get(heading) in ID_SCOPES:
            written = cells[cells != ""]
            starts_each_file = (cells[~sheet.files.duplicated()] != "").all()
            if starts_each_file and (written != written.shift()).all() and len(written) <= len(cells) / 2:
                sheet.cells[heading] = written.reindex(cells.index, method="ffill")
                sheet.note(f"A blank under {heading!r} was read as the same as above.")


def with_others(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """The table, whose index is the sheet's, with every column that the layout did not use."""
    others = {}
    for heading, role in sheet.roles.items():
        name = role or heading
        if is_role(role) or (role in ("recording", "stream") and "event" in table):
            continue
        is_label = bool(_LABEL.fullmatch(words.plain(name)))
        cells = one_spelling(sheet, heading).reindex(table.index)
        if "accepted" in table and not all(cells.to_numpy()):
            cells = _for_whole_wait(cells, table, is_label)
        while name in OURS or name in table or name in others:
            name += "_logged"
        codes, distinct = pd.factorize(cells.to_numpy(object))
        others[name] = _as_typed(pd.Series(distinct, dtype=object), is_label).array.take(codes)
        if role and role != heading.lower() and heading not in sheet.named:
            others[heading] = others[name]
            sheet.note(f"{heading!r} was copied to {name!r}.")
    return pd.concat([table, pd.DataFrame(others, table.index)], axis=1)


def ids(cells: pd.Series) -> pd.Series:
    """Ids and names: whole numbers if all of them are, and otherwise text. '007' stays text."""
    if not all(map(_WHOLE.fullmatch, cells.unique())):
        return as_text(cells)
    found = each(cells, lambda text: float(text.replace(",", ".") or "nan"))
    return found if found.hasnans else found.astype("int64")


def as_text(cells: pd.Series) -> pd.Series:
    return each(cells, lambda text: unescaped(unicodedata.normalize("NFC", text)) or math.nan)


def unescaped(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a label as a formula."""
    return text[1:] if re.match(r"'(\s*[-=+@]|[\t\r])", text) else text


def one_spelling(sheet: Sheet, heading: str) -> pd.Series:
    """A column in which 'Car', 'car' and 'car.' are one label. A capital at the start may be the keyboard's."""
    cells, usual = sheet.cells[heading], {}  # type: ignore[var-annotated]
    uses = cells.value_counts(sort=False)
    by_use = sorted(uses.index, key=lambda text: (text.istitle(), -uses[text])) if len(uses) <= _MOST_LABELS else []
    spelled = {text: usual.setdefault(" ".join(text.casefold().rstrip(".").split()), text) for text in by_use}
    if changes := {text: other for text, other in spelled.items() if text != other}:
        sheet.note(f"Under {heading!r}, {listing(changes)} became {listing(changes.values())}, as on other rows.")
    return cells.map(spelled).astype(object) if changes else cells


def _for_whole_wait(cells: pd.Series, table: pd.DataFrame, is_label: bool) -> pd.Series:
    """A label that is written once for a driver holds for all of that driver's rows. So does a value on the first."""
    starts = table["accepted"].shift(fill_value=True).to_numpy()
    if "driver" in table:
        starts = starts | (table["driver"] != table["driver"].shift()).to_numpy()
    written = cells.where(cells != "").groupby(starts.cumsum())
    if ((cells != "") == starts).all() or (is_label and "driver" in table and written.nunique().max() == 1):
        return written.transform("first").where(written.transform("count") > 0, "")
    return cells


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
