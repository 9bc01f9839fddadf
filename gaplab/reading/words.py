"""The words that people use in headings and cells."""

import re
import unicodedata
from functools import lru_cache

_INTERVAL = r"(time )?(gap|lag|headway|interval|lag (or )?gap|gap (or )?lag)s?"
_SIZE = rf"({_INTERVAL}( (size|length|duration|time|class|range|bin)s?)?|(size|length) of {_INTERVAL})"
_COUNTED = r"((number|no|n|count)( of)? )?"
_LONGEST = r"(max|maximum|longest|largest)"
_ID = r"(id|no|nr|num|number)"
_ACCEPTED = rf"{_COUNTED}({_SIZE} )?(acc|accept(ed|s|ances?)?|taken)( {_SIZE}| size| count)?"
_REJECTED = rf"{_COUNTED}({_SIZE} )?(rej|reject(ed|s|ions?)?|refused)( {_SIZE}| size| count)?"

# What a column can be, and the headings that say so (in lower case, without punctuation or unit).
ROLES = {
    "driver": rf"driver|(driver|(minor )?(vehicle|veh|car)) ?{_ID}",
    "kind": r"kind|((gap|interval) )?type",
    "size_s": rf"{_SIZE}( offered)?|(offered|available) {_SIZE}|({_SIZE}|length|size) t|size|duration|class|bin|range",
    "accepted": rf"{_ACCEPTED}|is accepted|accept(ed)? (or )?reject(ed)?|a r"
    r"|(driver )?(decision|outcome|response|result|choice)",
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
    "time_s": r"((event|video|clock|elapsed|date) ?)?time( ?stamps?| ?code| of day)?|t|clock|seconds|secs?|elapsed",
    "end_s": r"(stop|end|exit)( time)?",
    "frame": rf"(video )?frames?( {_ID}| index)?",
    "event": r"event( (type|name))?|action|behaviou?r",
}
SUMS = ("accepted_cumulative", "rejected_cumulative", "total_cumulative")
EVENTS = {
    "major": r"m|(major|main|mainline|priority|conflicting|circulating)( (road|street))?( (vehicle|veh|car))?"
    r"( pass(es|ed|age)?)?",
    "queue": r"q|(minor )?(joins? )?queue[ds]?",
    "arrive": r"a|(minor )?(vehicle )?arr(ive[ds]?|ival)?",
    "depart": r"d|(minor )?(vehicle )?(dep(art(s|ed|ure)?)?|leaves?|enters?|go)",
    "break": r"break",
    "end": r"end( of( the)?)?( (recording|video|log|survey))?|(recording|video|log|survey) end(s|ed)?",
}
_BOUND = r"[nsew]b?|(north|south|east|west) ?(bound)?"
COMPASS = rf"(from (the )?)?({_BOUND}|(near|far)( ?side| lane)?|inner|outer|(lane|stream) ?\d)"
STREAM = rf"({COMPASS}|(from (the )?)?(left|right))"
TURN = r"(left|right|through|straight|u)( ?turn)?"
PARTICIPANT = rf"(participant|subject|subj|person)( ?({_ID}|code|name))?"
YES = {"1", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "verdadero"}
NO = {"0", "no", "n", "false", "f", "nein", "non", "não", "nee", "falsch", "faux", "falso"}
ACCEPTED = {"a", "acc", "accept", "accepts", "accepted", "taken", "go", "angenommen", "akzeptiert"}
REJECTED = {"r", "rej", "reject", "rejects", "rejected", "refused", "not accepted", "wait", "abgelehnt"}
TICKS = YES | {"x", "✓", "✔"}
NOTHING = {"", "-", "--", "–", "—", "na", "n/a", "nan", "none"}
NUMERIC = re.compile(r"[-+<>≤≥\[(]? ?[.,]?\d(?!\d*(st|nd|rd|th))")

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
    "tenths": r"tenths?|ds",
    "hundredths": r"hundredths?|centiseconds?|cs",
    "frames": r"frames?",
    "distance": r"m|met(?:er|re)s?|ft|feet",
}
ANY_UNIT = "|".join(UNITS.values())
_STEP = re.compile(rf"(?<!to )(?<!nearest )\b(?:1 ?/ ?([1-9]\d*)(?:ths?)?|(0[.,]\d*[1-9])) ?(?:{UNITS['s']})\b")
_FPS = re.compile(r"([1-9]\d*(?:[.,]\d+)?) ?(?:fps|hz|frames(?: per | ?/ ?)s\w*)")
_HARMLESS = re.compile(
    r"the|an?|of|in|at|to|from|since|t|gaps?|lags?|time|size|measured|observed|video|clock|start|utc|unix|epoch"
    rf"|front|rear|major|minor|road|{STREAM}|{ANY_UNIT}"
)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_THAN = re.compile(
    r"(?:\w+ than(?: or equal to)?|[<>≤≥]=?|\b(?:up to|below|above|under|over)\b)[^()\[\]\d]*(?=[)\]]|$)"
)
_RUNNING = re.compile(r"\b(?:ac)?cum(?:ul\w*)?\b(?: total| sum)?|running(?: total| sum| count)?|so far")
SHARE = re.compile(r"%|percent|\bshare|proportion", re.I)


def folded(text: str) -> str:
    """Lower case, with full-width and other special forms of a letter made ordinary."""
    return unicodedata.normalize("NFKC", text).casefold()


@lru_cache(maxsize=4096)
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
def role_of(heading: str) -> str:
    """The role that a heading proposes, or ''."""
    if heading in ROLES or heading in SUMS:
        return heading
    text = folded(heading).replace("_", " ")
    if len(text) > 80 or SHARE.search(text) or not any(map(str.isalpha, text)):
        return ""
    summed = _role(_BRACKETS.sub(" ", _RUNNING.sub(" ", _THAN.sub(" ", text)))) + "_cumulative"
    if is_cumulative(text) and summed in SUMS:
        return summed
    if re.search("[<>≤≥]|cum", text):
        return ""
    event = event_of(re.sub(r"(?i)[(\[].*|\b(times?( of)?|at|s)\b", " ", heading.replace("_", " ")))
    return _role_in_full(text) or _role(_BRACKETS.sub(" ", text)) or event


def event_of(text: str) -> str:
    """Our name for an event such as 'Arrival' or 'Major EB', followed by its stream or turn. It may be ''."""
    parts = re.findall(r"[^\W_]+", text[:80])
    for cut in range(len(parts), 0, -1):
        front, back = " ".join(parts[:cut]), " ".join(parts[cut:])
        for name, detail in ((front, back), (back, front)):
            event = meaning(plain(name), EVENTS)
            if event and (not detail or re.fullmatch(STREAM if event == "major" else TURN, plain(detail))):
                return f"{event} {detail}".strip()
    return ""


def kind_in(heading: str) -> str | None:
    """'lag' or 'gap', if a heading says one of them and not the other."""
    kinds = [kind for kind in ("lag", "gap") if kind in heading.casefold()]
    return kinds[0] if len(kinds) == 1 else None


def number_in(heading: str) -> int:
    """The 2 of 'Rejected 2 (1/10 s)', or 0."""
    digits = re.search(r"\d{1,9}", _without_units(folded(heading)))
    return int(digits[0]) if digits else 0


def is_cumulative(heading: str) -> bool:
    """As in 'Accepted (running total)' or 'Rejected > t'."""
    return bool(_RUNNING.search(folded(heading))) or compares_with_t(heading)


def compares_with_t(heading: str) -> bool:
    return bool(_THAN.search(folded(heading)))


@lru_cache(maxsize=4096)
def unit_of(heading: str) -> str | float | None:
    """The unit that a heading states: a key of FORMS or UNITS, or the seconds in one step, as in '1/10 s'."""
    text = folded(heading).replace("_", " ")
    for form, pattern in FORMS.items():
        if re.search(pattern, text):
            return form
    if step := _STEP.search(text):
        return 1 / float(step[1]) if step[1] else float(step[2].replace(",", "."))
    if _FPS.search(text):
        return "frames"
    if re.search(r"\w:\w", text):
        return None
    said = plain(_asides(text)).split() + plain(_BRACKETS.sub(" ", text)).split()[-1:]
    return next(filter(None, (meaning(word, UNITS) for word in said)), None)


def fps_of(heading: str) -> float | None:
    rate = _FPS.search(folded(heading))
    return float(rate[1].replace(",", ".")) if rate else None


def unexplained(heading: str) -> list[str]:
    """The words in a heading's brackets that say neither what the column is nor what its unit is."""
    text = re.sub(r" \(column \d+\)", "", folded(heading))
    found = re.findall(r"[^\W_]+(?::\w+)*", _without_units(_asides(text)))
    return [] if _role_in_full(text) else [word for word in found if not _HARMLESS.fullmatch(word)]


def _role(text: str) -> str:
    return meaning(re.sub(rf"( in)?( ({ANY_UNIT}))*$", "", plain(_without_units(text))), ROLES)


def _role_in_full(text: str) -> str:
    """With the words in brackets, as in 'Rejected (longest)' or 'Gap (2)'. But 'Gap (10 ms)' is no tenth gap."""
    return "" if re.search(r"\d ?[a-z]", _without_units(_asides(text))) else _role(text)


def _asides(text: str) -> str:
    return " ".join(_BRACKETS.findall(text))


def _without_units(text: str) -> str:
    """The text with a plain 's' for each unit that takes digits or signs to write."""
    for pattern in (*FORMS.values(), _STEP.pattern, _FPS.pattern):
        text = re.sub(pattern, " s ", text)
    return text
