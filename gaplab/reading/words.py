"""The words that people use in headings and cells."""

import re
import unicodedata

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
    "size_s": rf"{_SIZE}( offered)?|(offered|available) {_SIZE}|size|duration|class|bin|range",
    "accepted": _listed("acc|accept(ed|s|ances?)?|taken")
    + r"|is accepted|(driver )?(decision|outcome|response|result|choice)|accept(ed)? (or )?reject(ed)?|a r",
    "rejected": rf"{_REJECTED}( ?\d+)?|\d+(st|nd|rd|th) {_REJECTED}",
    "longest_rejected": rf"{_LONGEST} {_REJECTED}|{_REJECTED} {_LONGEST}|{_LONGEST} {_SIZE} rejected",
    "offered": rf"{_INTERVAL} ?\d+",
    "wait_s": r"wait(ing|ed)?( time)?|time waited",
    "count": r"count|freq(uency)?",
    "total": rf"total( {_INTERVAL})?|{_COUNTED}(offered|observed)",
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
}
YES = {"1", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", "verdadero"}
NO = {"0", "no", "n", "false", "f", "nein", "non", "não", "nee", "falsch", "faux", "falso"}
ACCEPTED = {"a", "acc", "accept", "accepts", "accepted", "taken", "go", "angenommen", "akzeptiert"}
REJECTED = {"r", "rej", "reject", "rejects", "rejected", "refused", "not accepted", "wait", "abgelehnt"}
NOTHING = {"", "-", "--", "–", "—", "na", "n/a", "nan", "none"}

UNITS = {
    "s": r"s|secs?|seconds?|sek",
    "ms": r"ms|msec|millisecs?|milliseconds?",
    "min": r"mins?|minutes?",
    "frames": r"frames?",
    "distance": r"m|met(er|re)s?|ft|feet",
}
_BRACKETS = r"[(\[][^()\[\]]*[)\]]"


def plain(text: str) -> str:
    """Lower case without punctuation, so that 'Accepted?' is 'accepted'. A lone symbol is left as it is."""
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    if number := re.fullmatch(r"([-+]?\d+)([.,]0*)?", text):
        return number[1]
    return " ".join(re.findall(r"[^\W_]+", text.replace("#", " no "))) or text


def meanings(text: str, patterns: dict[str, str]) -> list[str]:
    """The keys of the patterns that the whole text matches."""
    return [key for key, pattern in patterns.items() if re.fullmatch(pattern, text)]


def unit_of(heading: str) -> str | None:
    """The unit that ends a heading, as in 'Gap (ms)' or 'size_s'."""
    if re.search(r"\w:\w", heading):  # a format, such as (min:s)
        return None
    return next(iter(meanings(plain(heading).rpartition(" ")[2], UNITS)), None)


def roles_of(heading: str) -> list[str]:
    """What a column with this heading may be."""
    if heading in ROLES:
        return [heading]
    # Shares and running sums of accepted gaps are not counts of them.
    if len(heading) > 80 or re.search(r"[%<>≤≥]|percent|cum", heading.casefold()):
        return []
    name = plain(re.sub(_BRACKETS, " ", unicodedata.normalize("NFKC", heading)))
    return meanings(re.sub(rf"( in)? ({'|'.join(UNITS.values())})$", "", name), ROLES)
