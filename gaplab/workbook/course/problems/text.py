"""A problem's words. They become plain HTML, with no typeset formulas, so they look the same in all four uses."""

import re
from base64 import b64encode
from string import Formatter
from typing import Any

import mistune
from jinja2 import Environment, PackageLoader
from markupsafe import Markup

_TEMPLATES = Environment(loader=PackageLoader(__package__), autoescape=True, trim_blocks=True, lstrip_blocks=True)
_TEMPLATES.globals |= {"b64encode": b64encode, "fields": vars}
_TEMPLATES.policies["json.dumps_kwargs"] = {"ensure_ascii": False}
_markdown = mistune.create_markdown(plugins=["table"])
# Moodle and Canvas drop style sheets, so each cell carries its own look.
_CELL = "border:1px solid #bbb;padding:3px 5px;"


class Text(str):
    """Markdown, in which t_c has a subscript and e^(x) a power."""

    def _repr_html_(self) -> Markup:
        html = re.sub(r"(?<=\d) (?=%|s\b|veh/)", "\N{NO-BREAK SPACE}", str(_markdown(self)))
        html = re.sub(r"\^\(((?:[^()]|\([^()]*\))*)\)", r"<sup>\1</sup>", html)
        html = re.sub(r"\b([a-z])_([A-Za-z0-9]+)", r"<i>\1</i><sub>\2</sub>", html)
        html = html.replace(' style="text-align', f' style="{_CELL}text-align')
        return Markup(html.replace("<table>", '<table style="border-collapse:collapse;margin:0.6em 0">'))

    __html__ = _repr_html_


class _Lists(Formatter):
    """Also formats each item of a list: {sizes:.1f} with commas between them, and {sizes:.1f; + } with plus signs."""

    def format_field(self, value: Any, format_spec: str) -> str:
        form, _, between = format_spec.partition(";")
        items = value if isinstance(value, list) else [value]
        return (between or ", ").join("–" if item is None else format(item, form) for item in items)


def filled(words: str, values: dict[str, Any]) -> str:
    return re.sub(r"(?<!\w)-(?=\d)", "−", _Lists().vformat(words, (), values)).strip()


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values)
