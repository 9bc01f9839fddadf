"""What a built lesson must keep to: a short core that a calculator can answer, and no answer in sight of its question.

To try some built notebooks: python notebooks/pattern.py notebooks/02_*.ipynb
"""

import ast
import re
import sys
from collections.abc import Iterator, Mapping

import nbformat
from nbformat import NotebookNode
from outputs import tagged, text_of

from gaplab.workbook.course.check import Choice, Number, floats

MOST_WORDS = 1300
_NUMBER = r"(?<![\w.])(-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?)( ?%)?"
_HEADING = r"(?m)^#{1,6} "
_SOLUTION = r"(?s)~~~python\n(.*?)~~~"
_ON_A_CALCULATOR = {"gl", "np", "math", "check", "exp", "log", "log10", "sqrt", "pi", "e", "abs", "min", "max", "round"}
_KNOWN_TO_ALL = {*range(13), 0.5, 60, 100, 3600}


def further(cells: list[NotebookNode]) -> int | None:
    """Where the cell that starts with the heading Going further is, if there is one."""
    for place, cell in enumerate(cells):
        if cell.cell_type == "markdown" and cell.source.startswith("## Going further"):
            return place
    return None


def asked(cell: NotebookNode) -> list[str]:
    """The names of the exercises that a cell asks."""
    if cell.cell_type == "code":
        return re.findall(r'gl\.check\(\s*"([^"]+)"', cell.source)
    return [cell.metadata["prediction"]] if "prediction" in cell.metadata else []


def core_words(cells: list[NotebookNode]) -> int:
    """The words of prose in sight before Going further. A formula is one word; code and outputs are none."""
    core = [cell for cell in cells[: further(cells)] if "practice" not in cell.metadata]
    prose = " ".join(_in_sight(cell) for cell in core if cell.cell_type == "markdown")
    prose = re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "formula", prose)
    return sum(1 for word in prose.split() if re.search(r"\w", word))


def faults(cells: list[NotebookNode], exercises: Mapping[str, Number | Choice]) -> list[str]:
    """Where a lesson breaks the pattern. One with no Going further is not held to it."""
    start = further(cells)
    if start is None:
        return []
    found = []
    if core_words(cells) > MOST_WORDS:
        found.append(f"The core has {core_words(cells):,} visible words; the limit is {MOST_WORDS:,}.")
    prose = "\n".join(_in_sight(cell) for cell in cells[:start] if cell.cell_type == "markdown")
    if re.findall(r"(?m)^## (.+)", prose)[-2:] != ["Exercises", "Takeaways"]:
        found.append("The core must end with '## Exercises' and then '## Takeaways'.")
    return [*found, *spoilers(cells, exercises), *beyond_a_calculator(cells[:start]), *needs_of_folded_cells(cells)]


def solutions(cell: NotebookNode) -> list[str]:
    return re.findall(_SOLUTION, cell.source) if cell.cell_type == "markdown" else []


def beyond_a_calculator(cells: list[NotebookNode]) -> Iterator[str]:
    """Each check whose first solution needs Python, or a number that the page has not shown by its question."""
    shown = set(_KNOWN_TO_ALL)
    questions: dict[str, set[float]] = {}
    for cell in cells:
        for code in solutions(cell):
            for name in [name for name in questions if f'"{name}"' in code]:
                if lacking := _not_at_hand(code, questions.pop(name)):
                    yield f"The first solution of {name!r} needs what the page does not show: {', '.join(lacking)}"
        shown |= {abs(number) for number in _numbers(_on_the_page(cell))}
        if cell.cell_type == "code":
            questions |= {name: set(shown) for name in asked(cell)}


def _not_at_hand(code: str, shown: set[float]) -> list[str]:
    tree, lines = ast.parse(code), code.splitlines()
    lacking = _names(tree, ast.Load) - _names(tree, ast.Store) - _ON_A_CALCULATOR
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node.attr not in _ON_A_CALCULATOR:
            lacking.add(f".{node.attr}")
        elif isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            read_off = lines[node.lineno - 1].endswith(("# read off", "# counted"))
            if not read_off and not any(abs(node.value - number) < 1e-9 for number in shown):
                lacking.add(str(node.value))
    return sorted(lacking)


def _on_the_page(cell: NotebookNode) -> str:
    """The text that the site has for a cell, folds included and code not."""
    if cell.cell_type == "markdown":
        return re.sub(rf"{_SOLUTION}|\]\([^)]*\)", "", cell.source).replace("{,}", ",").replace("\\", " ")
    return "\n".join(out.get("metadata", {}).get("gaplab", {}).get("folded") or text_of(out) for out in cell.outputs)


def needs_of_folded_cells(cells: list[NotebookNode]) -> Iterator[str]:
    """Each use of a variable that a folded cell set. A student who clicks the fold never runs that cell."""
    folded: set[str] = set()
    for cell in cells:
        for code in solutions(cell) or [cell.source] * (cell.cell_type == "code"):
            own: set[str] = set()
            for statement in ast.parse(code).body:
                made = _names(statement, ast.Store)
                # In `x = x + 1` the old x is used, but a loop or a function makes its names before it uses them.
                own |= made - _names(statement, ast.Load) if _is_plain(statement) else made
                for name in sorted(_names(statement, ast.Load) & folded - own):
                    yield f"Only a folded cell sets {name!r}, which is used at: {code[:60]!r}"
                own |= made
            if cell.cell_type == "code":
                folded = folded | own if tagged(cell, "spoiler") else folded - own


def _is_plain(statement: ast.stmt) -> bool:
    inner = (ast.comprehension, ast.Lambda)
    return isinstance(statement, ast.Assign) and not any(isinstance(node, inner) for node in ast.walk(statement))


def _names(tree: ast.AST, context: type) -> set[str]:
    """The names that code uses (ast.Load) or makes (ast.Store)."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, context):
            names.add(node.id)
        elif context is ast.Store and isinstance(node, ast.FunctionDef | ast.alias):
            names.add(getattr(node, "asname", None) or node.name)
        elif context is ast.Store and isinstance(node, ast.arg):
            names.add(node.arg)
    return names


def spoilers(cells: list[NotebookNode], exercises: Mapping[str, Number | Choice]) -> Iterator[str]:
    """Each place that gives an answer away between its question and the next heading."""
    for place, question in enumerate(cells):
        for name in asked(question):
            exercise, below = exercises[name], _section(cells[place + 1 :])
            for cell, text in below:
                for phrase in question.metadata.get("harmless", []):
                    text = text.replace(phrase, "")
                if seen := _answer_in(text, exercise):
                    yield f"The answer to {name!r} ({seen}) is in sight at: {_start(cell)}"
            if isinstance(exercise, Choice):
                yield from _unfolded_results(name, below)


def _unfolded_results(name: str, below: list[tuple[NotebookNode, str]]) -> Iterator[str]:
    """A result settles a prediction without using its words, and so does the prose that explains the result."""
    results = [place for place, (cell, _) in enumerate(below) if cell.get("outputs") and not asked(cell)]
    if not results:
        return
    result, _ = below[results[0]]
    if not tagged(result, "spoiler"):
        yield f'The first result below the prediction {name!r} needs tags=["spoiler"]: {_start(result)}'
    for cell, text in below[results[0] + 1 :][:1]:
        if cell.cell_type == "markdown" and text.strip() and not cell.source.startswith(("<details>", "1. ")):
            yield f"The result of {name!r} must be followed by a fold, questions or a heading, not: {_start(cell)}"


def _section(cells: list[NotebookNode]) -> list[tuple[NotebookNode, str]]:
    """Each cell up to the next heading, with its text in sight."""
    section: list[tuple[NotebookNode, str]] = []
    for cell in cells:
        text = "" if "prediction" in cell.metadata else _in_sight(cell)
        if cell.cell_type == "markdown" and re.search(_HEADING, text):
            return [*section, (cell, re.split(_HEADING, text)[0])]
        section.append((cell, text))
    return section


def _in_sight(cell: NotebookNode) -> str:
    if cell.cell_type == "code":
        return "\n".join(text_of(output) for output in cell.outputs if not tagged(cell, "spoiler"))
    prose = re.sub(r"(?s)<details>\s*<summary>(.*?)</summary>.*?</details>", r"\1", cell.source)
    return re.sub(r"\]\([^)]*\)", "]", prose)


def _answer_in(text: str, exercise: Number | Choice) -> str:
    """The answer as `text` gives it, or "" if it does not."""
    if isinstance(exercise, Choice):
        named = [word for word in exercise.replies if re.search(rf"(?i)(?<![\w.]){re.escape(word)}\b", text)]
        return exercise.answer if named == [exercise.answer] else ""
    numbers = _numbers(text)
    reach = max(margin for margin in exercise.margins() if margin < float("inf"))
    seen = []
    for part in floats(exercise.answer):
        near = [number for number in numbers if abs(number - part) <= reach + 1e-6]
        if not near:
            return ""
        seen.append(f"{near[0]:g}")
    return ", ".join(seen)


def _numbers(text: str) -> list[float]:
    numbers = []
    for digits, percent in re.findall(_NUMBER, text.replace("\N{MINUS SIGN}", "-")):
        number = float(digits.replace(",", ""))
        numbers += [number, number / 100] if percent else [number]
    return numbers


def _start(cell: NotebookNode) -> str:
    return repr(cell.source[:60])


if __name__ == "__main__":
    for file in sys.argv[1:]:
        built = nbformat.read(file, as_version=4).cells
        print(file, *beyond_a_calculator(built[: further(built)]), *needs_of_folded_cells(built), sep="\n- ")
