"""The build and the pattern, on small lessons made for the purpose."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from gaplab.workbook.course.check import Choice, Number

LESSON = """# Trial

```python
import gaplab as gl

flow = 600
```

**Predict.** More or fewer?

```python tags=["exercise"]
Choice("guess", answer="fewer", replies={"more": "No.", "fewer": "Yes."}, why="Bunches.")
```

```python tags=["spoiler"]
print(flow // 2, "gaps")
gl.explore.self_test()
```

## Exercises

```python
gl.check("apart", None)
```

```python tags=["exercise"]
secret = 3600 / flow
Number("apart", answer=secret, tolerance=[0.1, None], right="Yes.", hint="Divide.", mistakes={"Upside down.": 1 / 6})
```

<details><summary>Solution</summary>

~~~python
gl.check("apart", 6)
~~~

</details>

```python
assert "secret" not in globals()
```

## Takeaways

## Going further

```python
assert "flow" not in globals()
```
"""
EXERCISES = {
    "share": Number(0.24, 0.006),
    "pair": Number([5.44, 3.08], 0.05),
    "sign": Choice("negative", {"negative": "", "positive": ""}),
}


def built(build, folder, text):
    (folder / "trial.md").write_text(text, encoding="utf-8")
    return build.build(folder / "trial.md")


def test_a_lesson_becomes_a_notebook_and_plain_data(build, tmp_path):
    notebook, exercises = built(build, tmp_path, LESSON)
    assert exercises["apart"]["answer"] == 6 and exercises["apart"]["tolerance"] == [0.1, None]
    assert exercises["guess"] == {"answer": "fewer", "replies": {"more": "No.", "fewer": "Yes."}}
    prediction, spoiler = notebook.cells[3:5]
    assert "<summary>More</summary>\n\n**Not yet.** No.\n" in prediction.source
    assert "<summary>Fewer</summary>\n\n**Right.** Yes.\n\nBunches." in prediction.source
    (folded,) = spoiler.outputs
    html = folded.data["text/html"]
    assert html.startswith("<details>") and html.endswith("</details>") and "300" not in folded.data["text/plain"]
    assert "300 gaps" in html and 'alt="Two cars' in html and "4 s apart" in html
    assert not any("Number(" in cell.source for cell in notebook.cells)


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ('```python tags=["claims"]\nassert 1 + 1 == 3\n```', r"(?s)claims cell fails under '## Sums'.*1 \+ 1 == 3"),
        ('```python tags=["claim"]\npass\n```', "no tag 'claim'"),
        pytest.param(LESSON.replace('"apart", 6)', '"apart", 5)'), "solution of 'apart'", marks=pytest.mark.slow),
        pytest.param(LESSON.replace('gl.check("apart", 6)', "6"), "No folded solution", marks=pytest.mark.slow),
        pytest.param(LESSON.replace("1 / 6", "7"), "the mistake 7", marks=pytest.mark.slow),
    ],
    ids=["claim", "tag", "wrong solution", "no solution", "mistake that passes"],
)
def test_a_fault_stops_the_build_and_is_named(build, tmp_path, cell, said):
    with pytest.raises(build.LessonError, match=said):
        built(build, tmp_path, f"## Sums\n\n{cell}\n")


def question(name, **metadata):
    if name == "sign":
        return new_markdown_cell("<details><summary>Negative</summary>Yes</details>", metadata={"prediction": name})
    return new_code_cell(f'gl.check("{name}", None)', metadata=metadata)


def result(text, *tags):
    return new_code_cell("show()", outputs=[new_output("stream", text=text)], metadata={"tags": list(tags)})


@pytest.mark.parametrize(
    ("cells", "spoiled"),
    [
        ([question("share"), result("P = 0.244")], True),
        ([question("share"), new_markdown_cell("So 24 % go.\n\n## Next")], True),
        ([question("pair"), result("5.44 s and 3.1 s")], True),
        ([question("sign"), result("-0.03")], True),
        ([question("sign"), new_markdown_cell("It is negative.")], True),
        ([question("sign"), result("-0.03", "spoiler"), new_markdown_cell("It falls.")], True),
        ([question("share"), result("P = 0.244", "spoiler")], False),
        ([question("share"), new_markdown_cell("<details><summary>Solution</summary>0.24</details>")], False),
        ([question("share"), new_markdown_cell("## Next\n\nSo 24 % go.")], False),
        ([question("share", harmless=["0.24 s"]), result("a step of 0.24 s")], False),
        ([question("pair"), result("5.44 s")], False),
        ([question("sign"), result("-0.03", "spoiler"), new_markdown_cell("## Next")], False),
    ],
)
def test_an_answer_in_sight_below_its_question_is_found(build, cells, spoiled):
    assert bool(list(build.pattern.spoilers(cells, EXERCISES))) == spoiled


@pytest.mark.parametrize(
    ("solution", "lacking"),
    [
        ("share = np.exp(-1200 / 3600 * 6.5)\ngl.check('x', 0.85 * share)", None),
        ("gl.check('x', 7.25)  # read off", None),
        ("gl.check('x', 7.25)", "7.25"),
        ("gl.check('x', 333)", "333"),
        ("gl.check('x', 44)", "44"),
        ("gl.check('x', flow / 2)", "flow"),
        ("gl.check('x', gl.capacity(1200, 6.5, 3))", ".capacity"),
    ],
)
def test_a_core_check_needs_only_a_calculator_and_the_numbers_on_its_page(build, solution, lacking):
    cells = [new_markdown_cell("At 1,200 veh/h, 85 % go."), new_code_cell("flow = 333"), result("6.5 s"), question("x")]
    cells.append(new_markdown_cell("It is 44.\n~~~python\n{}\n~~~".format(solution.replace("'", '"'))))
    faults = list(build.pattern.beyond_a_calculator(cells))
    assert [fault.rpartition(": ")[2] for fault in faults] == [lacking] * bool(lacking)


@pytest.mark.parametrize(
    ("later", "needs"),
    [("print(x)", True), ("x = x + 1", True), ("np.exp(1)", True), ("x = 2\nx", False), ("[x for x in y]", False)],
)
def test_no_cell_needs_a_folded_one(build, later, needs):
    folded = new_code_cell("import numpy as np\nx = 1", metadata={"tags": ["spoiler"]})
    assert bool(list(build.pattern.needs_of_folded_cells([folded, new_code_cell(later)]))) == needs


def test_a_core_is_short_and_ends_with_exercises_and_takeaways(build):
    def faults(*texts):
        return " ".join(build.pattern.faults([new_markdown_cell(text) for text in texts], {}))

    end, fold = "## Exercises\n\n## Takeaways", f"<details><summary></summary>{'word ' * 99}</details>"
    assert faults("word " * 1298, fold, end, "## Going further\n\nMore words") == ""
    assert "1,301 visible words" in faults("word " * 1299, end, "## Going further")
    assert "must end with" in faults(end, "## Afterthought", "## Going further")
