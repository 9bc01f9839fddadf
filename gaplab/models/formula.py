"""From a formula such as "size_s + wait_s + kind" to the columns of a regression, by way of patsy."""

import ast
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import DataError

_MOST_COEFFICIENTS = 100
_MOST_CROSSINGS = 10
_FEWER = f"The limit is {_MOST_COEFFICIENTS} coefficients. Use C() and interactions only on columns with a few values."
_NUMPY = ("log", "log10", "log1p", "sqrt", "exp", "abs", "minimum", "maximum")
_FUNCTIONS = (*(f"np.{name}" for name in _NUMPY), "C", "Treatment", "I", "center")
_EXAMPLE = 'A formula looks like "np.log(size_s) + wait_s + kind"; write Q("odd name") for an awkward column.'


class Formula:
    """A checked formula. patsy runs each factor as Python, so only arithmetic on columns gets through."""

    def __init__(self, text: str) -> None:
        import patsy

        if not isinstance(text, str) or not text.strip():
            raise DataError(f"The formula must be text, but it is {text!r}. {_EXAMPLE}")
        # a * b * c has 7 terms, and each further factor doubles them.
        crossings = max(len(re.findall(r"(?<!\*)\*(?!\*)", part)) for part in text.split("+"))
        if crossings > _MOST_CROSSINGS:
            raise DataError(f"This formula crosses too many columns with *. {_FEWER}")
        try:
            self._parsed = patsy.ModelDesc.from_formula(text)
            factors = [factor for term in self._parsed.rhs_termlist for factor in term.factors]
            trees = [ast.parse(factor.code, mode="eval").body for factor in factors]
        except Exception as error:  # patsy passes on whatever Python's tokenizer raises
            raise DataError(f"The formula {text!r} cannot be read. {_EXAMPLE}") from error
        if [term.name() for term in self._parsed.lhs_termlist] not in ([], ["accepted"]):
            raise DataError("The outcome is always 'accepted'. Give only the part of the formula after ~.")
        if not self._parsed.rhs_termlist:
            raise DataError(f"The formula {text!r} has no terms. {_EXAMPLE}")
        self.text = text.strip()
        self.columns = list(dict.fromkeys(name for tree in trees for name in _columns_in(tree)))

    def __reduce__(self) -> tuple:
        # patsy's objects cannot be pickled or copied, so they are made again.
        return Formula, (self.text,)


class Design:
    """A formula that has seen a table, and so can code new values as it coded that table."""

    def __init__(self, formula: Formula, table: pd.DataFrame) -> None:
        import patsy

        self.formula = formula
        self.table = table[formula.columns]
        self.levels = {name: _levels(table[name]) for name in formula.columns if _is_text(table[name])}
        terms = formula._parsed.rhs_termlist
        data = self._coded({name: table[name].to_numpy() for name in formula.columns})
        _require_few(_fewest_coefficients(terms, data))
        self._info = self._guarded(
            patsy.design_matrix_builders, [terms], lambda: iter([data]), patsy.EvalEnvironment([{"np": np}])
        )[0]
        # patsy puts categories first; a reader expects the order of the formula.
        places = np.arange(len(self._info.column_names))
        self._order = np.concatenate([places[self._info.term_slices[term]] for term in terms])
        names = [self._info.column_names[place] for place in self._order]
        # Numbers reach patsy as floats, so site 2 would be labeled np.float64(2.0).
        self.names = [re.sub(r"np\.float64\((.+?)(\.0)?\)\]", r"\1]", name) for name in names]
        _require_few(len(names))

    def __reduce__(self) -> tuple:
        return Design, (self.formula, self.table)

    def matrix(self, values: Mapping[str, Any] | pd.DataFrame, rows: int) -> np.ndarray:
        """A row per decision and a column per coefficient, from columns that are all `rows` long."""
        import patsy

        if not self.formula.columns or not rows:
            return np.ones((rows, len(self.names)))
        data = self._coded({name: np.asarray(values[name]) for name in self.formula.columns})
        return np.asarray(self._guarded(patsy.build_design_matrices, [self._info], data)[0])[:, self._order]

    def _coded(self, columns: dict[str, np.ndarray]) -> dict[str, Any]:
        return {
            name: pd.Categorical(column, self.levels[name]) if name in self.levels else column.astype(float)
            for name, column in columns.items()
        }

    def _guarded(self, step: Any, *arguments: Any) -> Any:
        import patsy

        try:
            with np.errstate(all="ignore"):
                return step(*arguments, NA_action=patsy.NAAction(NA_types=[]))
        except patsy.PatsyError as error:
            raise DataError(
                f"The formula {self.formula.text!r} does not suit these values ({error.message}). "
                "Check that it does arithmetic only on numbers, and names only categories in the data."
            ) from error


def _require_few(coefficients: int) -> None:
    if coefficients > _MOST_COEFFICIENTS:
        raise DataError(f"This formula makes at least {coefficients:,} coefficients. {_FEWER}")


def _fewest_coefficients(terms: list[Any], data: dict[str, Any]) -> int:
    """A count made before patsy's, which first builds a square matrix as wide as each factor's categories."""
    factors = {factor for term in terms for factor in term.factors}
    categories = {factor: _count_categories(factor.code, data) for factor in factors}
    widest, added = 0, 0
    for term in terms:
        counts = [categories[factor] for factor in term.factors]
        # The model spans every combination of a term's categories; the term itself may leave out the references.
        widest = max(widest, math.prod(counts))
        added += math.prod(max(count - 1, 1) for count in counts)
    return max(widest, added)


def _count_categories(code: str, data: dict[str, Any]) -> int:
    """How many categories a checked factor has, or 1 if it is a number."""
    import patsy.builtins

    def categorical(data: Any, *_: Any, **__: Any) -> pd.Categorical:
        return pd.Categorical(data)

    functions = {"np": np, "C": categorical, "Q": data.get, "I": patsy.builtins.I, "center": patsy.center}
    try:
        with np.errstate(all="ignore"):
            values = patsy.EvalEnvironment([data, functions, {"Treatment": patsy.Treatment}]).eval(code)
    except Exception:  # patsy meets the same fault next, and explains it
        return 1
    if isinstance(values, pd.Categorical):
        return len(values.categories)
    return 2 if np.asarray(values).dtype == bool else 1


def _is_text(column: pd.Series) -> bool:
    return column.dtype.kind not in "biuf"


def _levels(column: pd.Series) -> list[Any]:
    """The categories present. The first is the reference: alphabetical, or a Categorical's own order."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return list(column.cat.remove_unused_categories().cat.categories)
    return sorted(column.unique(), key=str)


def _columns_in(node: ast.expr) -> list[str]:
    """The columns that a factor reads. Anything not listed here is refused."""
    match node:
        case ast.Name(id=name) | ast.Call(ast.Name(id="Q"), [ast.Constant(value=str(name))], []):
            return [name]
        case ast.Constant(value=int() | float()):
            return []
        case ast.UnaryOp(ast.USub(), operand):
            return _columns_in(operand)
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow(), right):
            # Arithmetic on numbers alone, such as 9**9**9, can run for hours.
            if names := _columns_in(left) + _columns_in(right):
                return names
        case ast.Compare(left, _, others):
            return _columns_among([left, *others])
        case ast.Call(function, arguments, keywords) if ast.unparse(function) in _FUNCTIONS:
            return _columns_among([*arguments, *(keyword.value for keyword in keywords)])
    raise DataError(
        f"A formula cannot contain {ast.unparse(node)!r}. It may use columns, arithmetic on them, "
        f"comparisons, Q and {', '.join(_FUNCTIONS)}. For anything else, add a column to the table first."
    )


def _columns_among(nodes: list[ast.expr]) -> list[str]:
    """As `_columns_in`, where the name of a category may stand too."""
    return [name for node in nodes if not isinstance(node, ast.Constant) for name in _columns_in(node)]
