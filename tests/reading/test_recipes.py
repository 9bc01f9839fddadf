"""The manual's recipes, run as printed."""

import re
from pathlib import Path

import pytest

import gaplab as gl
from tests.reading.test_everything_fits import counts

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text(encoding="utf-8")
IMPORTS, *RECIPES = re.findall(r"```python\n(.*?)```", PAGE.partition("\n## Tracks")[0], re.S)
SURVEY = (24, 37, 5.23)
# The numbers accepted and rejected, and the logit's value.
RESULTS = {
    "detector-states.csv": SURVEY,
    "detector-states.xml": SURVEY,
    "line-crossings.csv": SURVEY,
    "zone-entry-exit.csv": SURVEY,
    "events-in-two-columns.csv": SURVEY,
    "zones-by-track.csv": (20, 26, 6.14),
    "tier-per-column.txt": (20, 34, 5.29),
    "stopwatch-two-rows.csv": (20, 56, 5.96),
    "epoch-ms-codes.csv": (20, 28, 4.59),
    "on-its-side.csv": (14, 20, None),
    "start-and-end.csv": (1, 2, None),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_recipe_gives_the_right_table(cases, monkeypatch, name):
    monkeypatch.chdir(cases / "exports")
    (recipe,) = [recipe for recipe in RECIPES if f'"{name}"' in recipe]
    exec(IMPORTS + recipe, names := {})
    accepted, rejected, logit = RESULTS[name]
    assert counts(names["gaps"]) == (accepted, rejected)
    assert logit is None or gl.logit(names["gaps"]).seconds == pytest.approx(logit, abs=0.006)


def test_every_recipe_is_run():
    assert len(RECIPES) == len(RESULTS)
