"""A lesson's problems at the end of its core: a line in the notebook, and a panel on the site."""

from itertools import islice

from gaplab.workbook.course.problems import names_in, variants
from gaplab.workbook.course.problems.text import render

ON_SITE = 12  # A page cannot run Python, so it carries this many variants of each problem.


def invitation(lesson: str) -> str:
    """One line of Markdown, or none for a lesson with no problems."""
    calls = " or ".join(f'`gl.problem("{name}")`' for name in names_in(lesson))
    return calls and f"**More practice, with fresh numbers each time:** in a new cell, run {calls}."


def fragment(lesson: str) -> str:
    """HTML for a page that has judge.js and progress.js. It needs no other file."""
    problems = [list(islice(variants(name, "site"), ON_SITE)) for name in names_in(lesson)]
    return render("practice.html", problems=problems) if problems else ""
