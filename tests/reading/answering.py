"""Answer the reader's questions as a file chooser would: only with the options that it offers."""

from itertools import product

from gaplab import DataError, audit, read


def outcomes(source, given=None, rounds=3):
    """Every table that choices from the options lead to, with the arguments that gave it."""
    given = given or {}
    try:
        yield read(source, quiet=True, **given), given
    except DataError as error:
        asked = error.questions
        if not asked or not rounds:
            return
        choices = [[value for _, value in question.options] or [30] for question in asked]
        for values in product(*choices):
            answered = dict(given)
            for question, value in zip(asked, values, strict=True):
                is_merged = isinstance(value, dict)
                answered[question.argument] = answered.get(question.argument, {}) | value if is_merged else value
            yield from outcomes(source, answered, rounds - 1)


def can_reach(source, expected, *, rounds=3):
    """Whether some choice of answers gives the sizes and outcomes of `expected`."""
    columns = [name for name in ("size_s", "accepted", "entered", "count") if name in expected]
    tables = (table for table, _ in outcomes(source, rounds=rounds))
    return any(table.reindex(columns=columns).equals(expected[columns]) for table in tables)


def is_refused_or_serious(source):
    try:
        return audit(read(source, quiet=True))["serious"].any()
    except DataError:
        return True
