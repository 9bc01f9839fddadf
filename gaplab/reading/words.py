"""The words that people use in headings and cells."""

import re
import unicodedata
from functools import lru_cache

_INTERVAL = r"(time )?(gap|lag|headway|interval|lag (or )?gap|gap (or )?lag)s?"
_SIZE = rf"({_INTERVAL}( (size|length|duration|time|class|range|bin)s?)?|(size|length) of {_INTERVAL})"
_COUNTED = r"((number|no|n|count)( of)? )?"
_LONGEST = r"(max|maximum|longest|largest)"
_ID = r"(id|no|nr|num|number)"


def _listed(verb: str) -> str:
    return rf"{_COUNTED}({_SIZE} )?({verb})( {_SIZE}| size| count)?"


_REJECTED = _listed("rej|reject(ed|s|ions?)?|refused")

# What a column can be, and the headings that say so (in lower case, without punctuation or unit).
ROLES = {
    "driver": rf"driver|(driver|(minor )?(vehicle|veh|car)) ?{_ID}",
    "kind": r"kind|((gap|interval) )?type|lag (or )?gap|gap (or )?lag",
    "size_s": rf"{_SIZE}( offered)?|(offered|available) {_SIZE}|({_SIZE}|length|size) t|size|duration|class|bin|range",
    "accepted": _listed("acc|accept(ed|s|ances?)?|taken")
    + r"|is accepted|(driver )?(decision|outcome|response|result|choice)|accept(ed)? (or )?reject(ed)?|a r",
    "rejected": rf"{_REJECTED}(( no)? ?\d+)?|\d+(st|nd|rd|th) {_REJECTED}",
    "longest_rejected": rf"{_LONGEST} {_REJECTED}|{_REJECTED} {_LONGEST}|{_LONGEST} {_SIZE} rejected",
    "offered": rf"{_INTERVAL}( no)? ?\d+",
    "wait_s": r"wait(ing|ed)?( time)?|time waited",
    "count": r"count|freq(uency)?",
    "total": rf"total( {_INTERVAL})?|{_COUNTED}(offered|observed|shown|presented|trials)",
    "from_s": r"((gap|class|bin) )?(from|lower( (limit|bound|edge))?)",
    "to_s": r"((gap|class|bin) )?((up )?to|upper( (limit|bound|edge))?)",
    "midpoint_s": r"((gap|class|bin) )?(mid ?point|center|centre)",
    "bin_s": r"(class|bin) width",
    "open_ended": r"open ended",
    "longest_only": r"longest only",
    "entered": rf"{_COUNTED}((minor )?(vehicles|veh|cars) )?(entered|entering|entries|departures)( vehicles)?"
    rf"|{_COUNTED}(vehicles|cars)",
    "time_s": r"((event|video|clock|elapsed|date) ?)?time( ?stamp| ?code| of day)?|t|clock|seconds|elapsed",
    "frame": rf"(video )?frames?( {_ID}| index)?",
    "event": r"event( (type|name))?|action|behaviou?r",
}
EVENTS = {
    "major": r"m|(major|main|mainline|priority|conflicting|circulating)( (road|street))?( (vehicle|veh|car))?"
    r"( pass(es|ed|age)?)?",
    "queue": r"q|(minor )?(joins? )?queue[ds]?",
    "arrive": r"a|(minor )?(vehicle )?arr(ive[ds]?|ival)?",
    "depart": r"d|(minor )?(vehicle )?(dep(art(s|ed|ure)?)?|leaves?|enters?|go)",
    "end": r"end( of( the)?)?( (recording|video|log|survey))?|(recording|video|log|survey) end(s|ed)?",
}
STREAM = (
    r"(from (the )?)?([nsew]b?|(north|south|east|west) ?(bound)?|(near|far)( ?side| lane)?|left|right|inner|outer"
    r"|(lane|stream) ?\d)"
)
TURN = r"(left|right|through|straight|u)( ?turn)?"
YES = {"1", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "verdadero"}
NO = {"0", "no", "n", "false", "f", "nein", "non", "não", "nee", "falsch", "faux", "falso"}
ACCEPTED = {"a", "acc", "accept", "accepts", "accepted", "taken", "go", "angenommen", "akzeptiert"}
REJECTED = {"r", "rej", "reject", "rejects", "rejected", "refused", "not accepted", "wait", "abgelehnt"}
TICKS = YES | {"x", "✓", "✔"}
NOTHING = {"", "-", "--", "–", "—", "na", "n/a", "nan", "none"}


# FORMS are ways to write a time; UNITS are single words.
FORMS = {
    "hhmmss": r"\b(h+mmss|mmss)(\.[sf0]+)?\b",
    "mm.ss": r"\b(m+|mins?|minutes)[.,](s+|secs?|seconds)\b",
    "mm:ss:ff": r"(?<!:)\b(m+|min):(s+|sec):\w+",
    "mm:ss": r"(?<!:)\b(m+|mins?|minutes):(s+|secs?|seconds)(\.\w+)?",
    "hh:mm:ss": r"\bh\w*:m\w*:s[\w:.;]*",
}
UNITS = {
    "s": r"s|secs?|seconds?|sek|sekunden|seg|segundos|secondes",
    "ms": r"ms|msec|millisecs?|milliseconds?",
    "min": r"mins?|minutes?",
    "h": r"hours?|hrs?",
    "frames": r"frames?",
    "distance": r"m|met(?:er|re)s?|ft|feet",
}
_UNIT = "|".join(UNITS.values())
_SECOND = rf"(?:{UNITS['s']})\b"
_PARTS = {"tenth": 0.1, "decisecond": 0.1, "ds": 0.1, "hundredth": 0.01, "centisecond": 0.01, "cs": 0.01}
_SCALE = re.compile(
    rf"\b(?:1 ?/ ?(?P<per>[1-9]\d*)(?:ths?)?|(?P<step>0[.,]\d*[1-9])) ?(?:of a )?{_SECOND}"
    rf"|\b(?P<part>{'|'.join(_PARTS)})s?\b(?: of(?: a)? {_SECOND})?"
)
_FPS = re.compile(r"([1-9]\d*(?:[.,]\d+)?) ?(?:fps|hz|frames(?: per | ?/ ?)s\w*)")
# How finely something was timed is not its unit.
_PRECISION = re.compile(
    rf"(?:±|\+/?-|\bto|nearest|resolution|precision|accuracy) ?[\d.,/]+ ?(?:{_SECOND})?"
    rf"|[\d.,]+[ -]?{_SECOND} (?:bins?|class(?:es)?|steps?|intervals?|resolution|precision)"
)
_HARMLESS = re.compile(
    r"the|an?|of|in|at|to|from|since|by|and|or|on|for|incl|including|all|no|n|nr|number|count|t|gaps?|lags?"
    r"|headways?|intervals?|time|size|duration|class(es)?|bins?|measured|observed|recorded|timed|offered|raw|approx"
    r"|rounded|decimal|video|recording|clock|stopwatch|elapsed|start|beginning|midnight|local|utc|gmt|iso|unix|epoch"
    rf"|front|rear|bumper|major|minor|main|road|street|stream|traffic|turns?|{STREAM}|{_UNIT}"
)
_ARITHMETIC = re.compile(r"\d|^(total|sum|running|mean|average|avg|median|log|ln|per|previous|difference|delta)$")
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_SHARE = re.compile(r"%|percent|\bshare|proportion")
_THAN = re.compile(r"(?:\w+ than(?: or equal to)?|[<>≤≥]=?|\b(?:up to|below|above|under|over)\b)[^()\[\]]*")
_RUNNING = re.compile(r"\b(?:ac)?cum(?:ul\w*)?\b(?: total| sum)?|running(?: total| sum| count)?|so far")


def folded(text: str) -> str:
    """Lower case, with full-width and other special forms of a letter made ordinary."""
    return unicodedata.normalize("NFKC", text).casefold()


def plain(text: str) -> str:
    """Lower case without punctuation, so that 'Accepted?' is 'accepted'. A lone symbol is left as it is."""
    text = folded(text).strip()
    if number := re.fullmatch(r"([-+]?\d+)([.,]0*)?", text):
        return number[1]
    return " ".join(re.findall(r"[^\W_]+", text.replace("#", " no "))) or text


def meaning(text: str, patterns: dict[str, str]) -> str:
    """The key of the first pattern that the whole text matches, or ''."""
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, text)), "")


@lru_cache(maxsize=4096)
def roles_of(heading: str) -> tuple[str, ...]:
    """What a column with this heading may be."""
    if heading in ROLES:
        return (heading,)
    text = folded(heading).replace("_", " ")
    if len(text) > 80 or is_share(text):
        return ()
    if is_cumulative(text):
        counted = _roles(_BRACKETS.sub(" ", _RUNNING.sub(" ", _THAN.sub(" ", text))))
        if sums := tuple(f"{role}_cumulative" for role in counted if role in ("accepted", "rejected", "total")):
            return sums
    if re.search("[<>≤≥]|cum", text):
        return ()
    return _roles_in_full(text) or _roles(_BRACKETS.sub(" ", text))


def is_share(heading: str) -> bool:
    return bool(_SHARE.search(folded(heading)))


def is_cumulative(heading: str) -> bool:
    """As in 'Accepted (running total)' or 'Rejected > t'."""
    return bool(_RUNNING.search(folded(heading))) or compares_with_t(heading)


def compares_with_t(heading: str) -> bool:
    return any(not re.search(r"\d", words) for words in _THAN.findall(folded(heading)))


def unit_of(heading: str) -> str | float | None:
    """The unit that a heading states: a key of FORMS or UNITS, or the seconds in one step, as in '1/10 s'."""
    text = _PRECISION.sub(" s ", folded(heading).replace("_", " "))
    for form, pattern in FORMS.items():
        if re.search(pattern, text):
            return form
    if scale := _SCALE.search(text):
        if scale["per"]:
            return 1 / float(scale["per"])
        return _PARTS.get(scale["part"]) or float(scale["step"].replace(",", "."))
    if _FPS.search(text):
        return "frames"
    if re.search(r"\w:\w", text):
        return None
    said = plain(_asides(text)).split() + plain(_BRACKETS.sub(" ", text)).split()[-1:]
    return next(filter(None, (meaning(word, UNITS) for word in said)), None)


def is_only_unit(heading: str) -> bool:
    """As in 'Sec' or 'Tenths', but not 'Wait (s)'."""
    return all(meaning(word, UNITS) for word in plain(without_units(folded(heading))).split())


def fps_of(heading: str) -> float | None:
    rate = _FPS.search(folded(heading))
    return float(rate[1].replace(",", ".")) if rate else None


def unexplained(heading: str) -> list[str]:
    """The words in a heading's brackets that say neither what the column is nor what its unit is."""
    text = re.sub(r" \(column \d+\)", "", folded(heading))
    if _roles_in_full(text):
        return []
    asides = re.sub(r"\d\d?:\d\d(:\d\d)?", " ", without_units(_asides(text)))
    return [word for word in re.findall(r"[^\W_]+(?::\w+)*", asides) if not _HARMLESS.fullmatch(word)]


def may_change_numbers(heading: str) -> bool:
    """Whether unexplained words speak of arithmetic, or stand right beside the unit, as in '(half seconds)'."""
    phrases = [f"({phrase})" for phrase in re.split(r"[,;()\[\]]", _asides(heading))]
    beside_unit = any(unit_of(phrase) and unexplained(phrase) for phrase in phrases)
    return beside_unit or any(map(_ARITHMETIC.search, unexplained(heading)))


def _roles(text: str) -> tuple[str, ...]:
    name = re.sub(rf"( in)?( ({_UNIT}))*$", "", plain(without_units(text)))
    return tuple(role for role, pattern in ROLES.items() if re.fullmatch(pattern, name))


def _roles_in_full(text: str) -> tuple[str, ...]:
    """With the words in brackets, as in 'Rejected (longest)' or 'Gap (2)'. But 'Gap (10 ms)' is no tenth gap."""
    return () if re.search(r"\d ?[a-z]", without_units(_asides(text))) else _roles(text)


def _asides(text: str) -> str:
    return " ".join(_BRACKETS.findall(text))


def without_units(text: str) -> str:
    """The text with a plain 's' for each unit that takes digits or signs to write."""
    for pattern in (_PRECISION.pattern, *FORMS.values(), _SCALE.pattern, _FPS.pattern):
        text = re.sub(pattern, " s ", text)
    return text
