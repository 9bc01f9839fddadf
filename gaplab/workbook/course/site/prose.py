"""Markdown as HTML, with formulas that browsers draw by themselves and links that lead somewhere."""

import re
from collections.abc import Container
from html import unescape
from typing import Any
from urllib.parse import quote, unquote
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_LOCAL_LINK = re.compile(r'(?s)<a href="([^":#]+)(#[^"]*)?"[^>]*>(.*?)</a>')
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(s|m|ft|veh/h|mi/h|km/h)\b|%)")


class _Renderer(IPythonRenderer):
    """Formulas become MathML, since MathJax would come from the internet."""

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return f'<span class="formula">{_mathml(body, "block")}</span>'

    def text(self, text: str) -> str:
        return _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", super().text(text))

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        anchor = re.sub(r"[^\w -]", "", Markup(text).striptags().lower()).replace(" ", "-")  # As GitHub makes it.
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'


def _mathml(latex: str, display: str) -> str:
    """A browser breaks no formula into lines, so each term outside brackets becomes a formula of its own."""
    opening = f'<math displaystyle="{str(display == "block").lower()}"><mrow>'
    math, depth, after_term = f"<span>{opening}", 0, False
    for part in convert_to_element(latex, display=display)[0]:
        sign = unescape(part.text or "")
        depth += (sign in ("(", "[")) - (sign in (")", "]"))
        if part.get("width") in ("1em", "2em") and display == "block":  # \quad and \qquad part two equations.
            math += f"</mrow></math></span><span>{opening}"
        else:
            if sign in ("=", "≈", "+", "\N{MINUS SIGN}") and after_term and not depth:
                part.set("form", "infix")
                math += f"</mrow></math><wbr>{opening}"
            math += unescape(tostring(part, encoding="unicode"))
        after_term = part.tag != "mspace" and (part.tag != "mo" or sign in (")", "]"))
    return re.sub(r"<mi>(?=(ln|log|exp)<)", '<mi class="function">', f"{math}</mrow></math></span>")


def html(markdown: str) -> Markup:
    text = MarkdownWithMath(renderer=_Renderer(escape=False)).render(markdown)
    return Markup(text.replace("<table>", '<div class="wide"><table>').replace("</table>", "</table></div>"))


def relinked(page: str, names: Container[str]) -> str:
    """Point links to notebooks and to the manual at their pages. One to a page that is not there becomes its words."""

    def mended(link: re.Match[str]) -> str:
        path, anchor, words = link.groups("")
        if " download" in link[0] or path.startswith("assets/"):
            return link[0]
        name = unquote(unescape(path)).rpartition("/")[2]
        name = re.sub(r"(.*)\.md$", r"manual-\1.html", name)
        name = re.sub(r"\.ipynb$", ".html", name)
        if name in names:
            return f'<a href="{quote(name)}{anchor.lower()}">{words}</a>'
        return words if path.endswith((".ipynb", ".md", ".html")) or path.startswith("../") else link[0]

    return _LOCAL_LINK.sub(mended, page)
