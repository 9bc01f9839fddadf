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
    "time_s": r"((event|video|clock|elapsed|date) ?)?time( ?stamps?| ?code| of day)?|t|clock|elapsed"
    r"|secs?|seconds|mins?|minutes|ms|milliseconds|tenths|hundredths",
    "end_s": r"(stop|end|exit)( time)?",
    "frame": rf"(video )?frames?( {_ID}| index)?",
    "event": r"event( (type|name))?|action|behaviou?r",
}
# Columns that are carried along under a name of ours.
LABELS = {
    "participant": rf"(participant|subject|subj|person)( ?({_ID}|code|name))?",
    "stream": r"((major|main)( road)? )?(stream|direction|dir|bound)( of travel)?",
    "movement": r"movement|(minor )?(turn(ing)?( movement| direction| type)?|man(o?eu|eu)v(er|re))",
    **{name: name for name in ("site", "vehicle", "origin", "recording")},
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
STREAM = r"(from (the )?)?([nsew]b?|(north|south|east|west) ?(bound)?|near|far|inner|outer|left|right|lane ?\d)"
TURN = r"(left|right|through|straight|u)( ?turn)?"
YES = {"1", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "verdadero"}
NO = {"0", "no", "n", "false", "f", "nein", "non", "não", "nee", "falsch", "faux", "falso"}
ACCEPTED = {"a", "acc", "accept", "accepts", "accepted", "taken", "go", "angenommen", "akzeptiert"}
REJECTED = {"r", "rej", "reject", "rejects", "rejected", "refused", "not accepted", "wait", "abgelehnt"}
TICKS = YES | {"x", "✓", "✔"}
NOTHING = {"", "-", "--", "–", "—", "na", "n/a", "nan", "none"}
NUMERIC = re.compile(r"[-+<>≤≥\[(]? ?[.,]?\d(?!\d*(st|nd|rd|th))")

UNITS = {
    "s": r"s|secs?|seconds?|sek|sekunden|seg|segundos|secondes",
    "ms": r"ms|msec|millisecs?|milliseconds?",
    "min": r"mins?|minutes?",
    "frames": r"frames?",
}
_UNIT = "|".join(UNITS.values())
UNIT_HEADING = re.compile(r"(?i)((gap|time)\W?)?(units?\b|einheit|unit[éàe]s?\b|unidade?\b)")
# As in the title 'All gaps in minutes'.
OTHER_UNIT = re.compile(rf"\b(in|units?) (?!({UNITS['s']})\b)({_UNIT}|tenths|hundredths|1 10+ s\w*)\b(?! \d)")
_HARMLESS = re.compile(
    r"the|an?|of|in|at|to|from|since|t|gaps?|lags?|time|size|measured|observed|video|clock|start|utc|unix|epoch"
    rf"|front|rear|major|minor|road|{STREAM}|{_UNIT}"
)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
THAN = re.compile(r"(?:\w+ than(?: or equal to)?|[<>≤≥]=?|\b(?:up to|below|above|under|over)\b)[^()\[\]\d]*(?=[)\]]|$)")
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
    text = folded(heading).replace("_", " ")
    if heading in (*ROLES, *SUMS) or len(text) > 80 or SHARE.search(text) or not any(map(str.isalpha, text)):
        return heading if heading in (*ROLES, *SUMS) else ""
    if is_cumulative(text):
        summed = meaning(_name(_RUNNING.sub(" ", THAN.sub(" ", text))), ROLES) + "_cumulative"
        return summed if summed in SUMS else ""
    return meaning(_name(text), ROLES) or event_of(
        re.sub(r"(?i)[(\[].*|_|(?<![^ _])(times?( of)?|at|s)\b", " ", heading)
    )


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
    return int(next(iter(re.findall(r"\d{1,9}", _name(heading))), 0))


def is_cumulative(heading: str) -> bool:
    """As in 'Accepted (running total)' or 'Rejected > t'."""
    return bool(_RUNNING.search(folded(heading)) or THAN.search(folded(heading)))


def unit_of(heading: str) -> str:
    """The unit in a heading's brackets or at its end, or ''."""
    said = " ".join(map(plain, _BRACKETS.findall(heading))).split() + plain(_BRACKETS.sub(" ", heading)).split()[-1:]
    return next(filter(None, (meaning(word, UNITS) for word in said)), "")


def unexplained(heading: str) -> list[str]:
    """The words in a heading's brackets that say neither what the column is nor that its unit is a plain one."""
    asides = " ".join(_BRACKETS.findall(re.sub(r" \(column \d+\)", "", folded(heading))))
    found = re.findall(r"[^\W_]+(?:[:.]\w+)*", asides)
    return [word for word in found if not _HARMLESS.fullmatch(word) and word not in _name(heading).split()]


def _name(heading: str) -> str:
    """A heading without its unit, and without its brackets unless they belong to it, as in 'Rejected (longest)'."""
    whole, short = (
        re.sub(rf"( in)?( ({_UNIT}))*$", "", plain(text)) for text in (heading, _BRACKETS.sub(" ", heading))
    )
    return whole if meaning(whole, ROLES) and not re.search(r"[(\[]\d+ ?[a-z]", heading) else short
