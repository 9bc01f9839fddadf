"""From a formula such as "size_s + wait_s + kind" to the columns of a regression, by way of patsy."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable

_MOST_COEFFICIENTS = 100
_FEWER = f"The limit is {_MOST_COEFFICIENTS} coefficients. Use C() and interactions only on columns with a few values."
_EXAMPLE = 'A formula looks like "np.log(size_s) + wait_s + kind"; write Q("odd name") for an awkward column.'


class Formula:
    """A formula and the columns that it reads. patsy runs it as Python, so never make one from a file's text."""

    def __init__(self, text: str) -> None:
        import patsy

        try:
            self.text = text.strip()
            parsed = patsy.ModelDesc.from_formula(text)
            factors = [factor for term in parsed.rhs_termlist for factor in term.factors]
            trees = [ast.parse(factor.code, mode="eval").body for factor in factors]
        except Exception as error:  # patsy passes on whatever Python's tokenizer raises
            raise DataError(f"The formula {text!r} cannot be read. {_EXAMPLE}") from error
        if [term.name() for term in parsed.lhs_termlist] not in ([], ["accepted"]):
            raise DataError("The outcome is always 'accepted'. Give only the part of the formula after ~.")
        if not self.text or not parsed.rhs_termlist:
            raise DataError(f"The formula {text!r} has no terms. {_EXAMPLE}")
        _require_few(len(parsed.rhs_termlist))
        self.columns = list(dict.fromkeys(name for tree in trees for name in _columns_in(tree)))


class Design:
    """A formula that has seen a table, and so can code new values as it coded that table."""

    def __init__(self, formula: Formula, table: pd.DataFrame) -> None:
        import patsy

        self.formula = formula
        self.table = table[formula.columns]
        self.levels = {name: _levels(table[name]) for name in formula.columns if table[name].dtype.kind not in "biuf"}
        for name, levels in self.levels.items():
            if len(levels) < 2:
                raise NotEstimable(f"{name!r} is always {levels[0]!r}, so it has no effect to find. Leave it out.")
        terms = patsy.ModelDesc.from_formula(formula.text).rhs_termlist
        data = self._coded(table)
        functions = patsy.EvalEnvironment([{"np": np, "C": _categories}])
        self._info = self._guarded(patsy.design_matrix_builders, [terms], lambda: iter([data]), functions)[0]
        # patsy puts categories first; a reader expects the order of the formula.
        places = np.arange(len(self._info.column_names))
        self._order = np.concatenate([places[self._info.term_slices[term]] for term in terms])
        names = [self._info.column_names[place] for place in self._order]
        # Numbers reach patsy as floats, so site 2 would be labeled np.float64(2.0).
        self.names = [re.sub(r"np\.float64\((.+?)(\.0)?\)\]", r"\1]", name) for name in names]
        _require_few(len(names))

    def __reduce__(self) -> tuple:
        # patsy's objects cannot be pickled or copied, so they are made again.
        return Design, (self.formula, self.table)

    def matrix(self, values: Mapping[str, Any] | pd.DataFrame, rows: int) -> np.ndarray:
        """A row per decision and a column per coefficient, from columns that are all `rows` long."""
        import patsy

        if not self.formula.columns or not rows:
            return np.ones((rows, len(self.names)))
        data = self._coded(values)
        return np.asarray(self._guarded(patsy.build_design_matrices, [self._info], data)[0])[:, self._order]

    def _coded(self, values: Mapping[str, Any] | pd.DataFrame) -> dict[str, Any]:
        numbers = {name: np.asarray(values[name], float) for name in self.formula.columns if name not in self.levels}
        return numbers | {name: pd.Categorical(np.asarray(values[name]), each) for name, each in self.levels.items()}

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


def _categories(values: Any, *arguments: Any, **options: Any) -> Any:
    """patsy's C, with a count first: patsy builds a square matrix as wide as the categories."""
    import patsy.builtins

    _require_few(pd.Series(values).nunique())
    return patsy.builtins.C(values, *arguments, **options)


def _levels(column: pd.Series) -> list[Any]:
    """The categories present. The first is the reference: alphabetical, or a Categorical's own order."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return list(column.cat.remove_unused_categories().cat.categories)
    return sorted(column.unique(), key=str)


def _columns_in(node: ast.AST) -> list[str]:
    """The columns that a factor reads: every name that is not a function's."""
    match node:
        case ast.Attribute(ast.Name(id="np")):
            return []
        case ast.Name(id=name) | ast.Call(ast.Name(id="Q"), [ast.Constant(value=str(name))]):
            return [name]
        case ast.Call(ast.Name(), arguments, keywords):
            return [name for part in [*arguments, *keywords] for name in _columns_in(part)]
    return [name for part in ast.iter_child_nodes(node) for name in _columns_in(part)]
