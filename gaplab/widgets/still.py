"""What stands in for a widget wherever no kernel runs."""

from base64 import b64encode
from html import escape
from typing import Any


def still(png: bytes, alt: str, sentence: str, width: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """A picture, its description and a sentence, as the data and metadata of a cell's output.

    JupyterLab shows the HTML, since it ignores the description of a plain picture. That one is for other viewers.
    """
    encoded = b64encode(png).decode()
    image = f'<img src="data:image/png;base64,{encoded}" alt="{escape(alt)}" width="{width}">'
    html = f'{image}<p class="mathjax_ignore tex2jax_ignore">{escape(sentence)}</p>'
    data = {"text/html": html, "image/png": encoded, "text/plain": sentence}
    return data, {"image/png": {"alt": alt, "width": width}}
