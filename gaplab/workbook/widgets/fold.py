"""A fold over a cell's output, which stays shut under Run All."""

from IPython.display import display

FOLD = "Answer the last question first. Then click here for the result."
# The outputs after the fold are hidden, but for errors. A program that lays out a cell in another way shows no fold.
_OUTPUT = ":is(.jp-OutputArea-child, .output_area)"
_HTML = f"""<style>
.gl-fold:not({_OUTPUT} *),
{_OUTPUT}:has(.gl-fold:not([open])) ~ :not(:has([data-mime-type$=stderr], .output_error)) {{ display: none !important }}
</style><details class="gl-fold"><summary style="display:list-item;cursor:pointer">{FOLD}</summary></details>"""


def answer_first() -> None:
    """Keep the rest of this cell's output folded until it is clicked, since it gives an answer away.

    Returns:
        Nothing.

    Example:
        >>> gl.answer_first()  # doctest: +SKIP
    """
    display({"text/html": _HTML, "text/plain": FOLD}, raw=True)
