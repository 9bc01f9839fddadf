"""What a built lesson must keep to: a short core that ends properly, and no answer in sight of its question."""

import re
from collections.abc import Iterator, Mapping

from nbformat import NotebookNode
from outputs import tagged, text_of

from gaplab.workbook.course.check import Choice, Number, floats

MOST_WORDS = 1300
_NUMBER = r"(?<![\w.])(-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?)( ?%)?"
_HEADING = r"(?m)^#{1,6} "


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
    prose = " ".join(_in_sight(cell) for cell in cells[: further(cells)] if cell.cell_type == "markdown")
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
    return [*found, *spoilers(cells, exercises)]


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
    numbers = []
    for digits, percent in re.findall(_NUMBER, text.replace("\N{MINUS SIGN}", "-")):
        number = float(digits.replace(",", ""))
        numbers += [number, number / 100] if percent else [number]
    reach = max(margin for margin in exercise.margins() if margin < float("inf"))
    seen = []
    for part in floats(exercise.answer):
        near = [number for number in numbers if abs(number - part) <= reach + 1e-6]
        if not near:
            return ""
        seen.append(f"{near[0]:g}")
    return ", ".join(seen)


def _start(cell: NotebookNode) -> str:
    return repr(cell.source[:60])
