"""The manual's worksheet for a whole junction, filled in from its log."""

from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.flows import Watch
from gaplab.observations.yielding import streams_in
from gaplab.reporting.conditions import Place
from gaplab.reporting.lanes import Lane
from gaplab.traffic.facilities import two_way_stop
from gaplab.traffic.volumes import MOVEMENTS


class Worksheet(NamedTuple):
    name: str
    sheet: pd.DataFrame  # empty if `refusal` says why there is none
    lanes: dict[str, Lane]  # the site's own lane for each row that stands for one
    refusal: str = ""


def worksheets(lanes: list[Lane], watch: Watch, place: Place) -> list[Worksheet]:
    """One for each site or period, if the log names its movements as the worksheet does: NBL, WBL and so on."""
    turns = {_compass(section.name) for lane in lanes for section in lane.movements}
    if not (place.must_stop and len(turns) > 1 and turns <= set(MOVEMENTS)):
        return []
    settings = [name for name in watch.settings if name not in ("approach", "entry")]
    junctions: dict[str, list[Lane]] = {}
    for lane in lanes:
        junctions.setdefault(", ".join(map(str, lane.gone[settings].iloc[0])), []).append(lane)
    return [_filled_in(name, own, watch, place) for name, own in junctions.items()]


def _filled_in(name: str, lanes: list[Lane], watch: Watch, place: Place) -> Worksheet:
    volumes: dict[str, float] = defaultdict(float)
    headways, rows = {}, {}
    for stream in streams_in(watch.study.log):
        volumes[_compass(stream)] += watch.flow_vph(lanes[0].gone, (stream,))
    for lane in lanes:
        for section, drivers in lane.movements.items():
            turn = _compass(section.name)
            volumes[turn] += lane.demand_vph * len(drivers) / len(lane.drivers)
            rows[turn if len(lane.movements) == 1 else turn[:2]] = lane
            if section.best:
                headways[turn] = (section.best.seconds, section.follow_up_s)
    is_shared = "NB" in rows or "SB" in rows
    if is_shared:  # The worksheet then has a lane's row for both approaches.
        rows = {turn[:2] if turn[:2] in ("NB", "SB") else turn: lane for turn, lane in rows.items()}
    options = {"heavy_share": place.heavy_share, "period_h": place.period_h, "drive_on": place.drive_on}
    try:
        sheet = two_way_stop(dict(volumes), headways=headways, shared_lane=is_shared, **options)  # type: ignore[arg-type]
    except DataError as error:
        return Worksheet(name, pd.DataFrame(), {}, str(error))
    return Worksheet(name, sheet[sheet["flow_vph"] > 0].assign(is_measured=lambda own: own.index.isin(headways)), rows)


def _compass(label: object) -> str:
    """A stream that is only called EB is taken to go straight on."""
    name = "".join(str(label).split()).upper()
    return name + "T" if name in ("EB", "WB") else name
