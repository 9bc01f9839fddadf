"""Figures with controls, and the widgets that record key presses. Each is one line in a notebook."""

from gaplab.explore.browser import be_the_driver, logger, practice
from gaplab.explore.views.basics import brackets, conflicts, replay, self_test, usable_gaps
from gaplab.explore.views.bias import dispute, flow_bias, rejected_pile
from gaplab.explore.views.comparing import maximum_likelihood, method, race, study_size
from gaplab.explore.views.counting import greenshields, raff, repeat_study, three_raffs
from gaplab.explore.views.delay import capacity, delay_experiment, half_a_second, siegloch
from gaplab.explore.views.logit import design_gap, logit, model_builder, oversampling, three_levels
from gaplab.explore.views.own_study import field_sheet, study_plan, timeline
from gaplab.explore.views.probit import bissell, probit, probit_lines, straighten, tolerances
from gaplab.explore.views.waiting import elasticity, sampling_rules, shrinking_gap, waiting_time

__all__ = [
    "be_the_driver",
    "bissell",
    "brackets",
    "capacity",
    "conflicts",
    "delay_experiment",
    "design_gap",
    "dispute",
    "elasticity",
    "field_sheet",
    "flow_bias",
    "greenshields",
    "half_a_second",
    "logger",
    "logit",
    "maximum_likelihood",
    "method",
    "model_builder",
    "oversampling",
    "practice",
    "probit",
    "probit_lines",
    "race",
    "raff",
    "rejected_pile",
    "repeat_study",
    "replay",
    "sampling_rules",
    "self_test",
    "shrinking_gap",
    "siegloch",
    "straighten",
    "study_plan",
    "study_size",
    "three_levels",
    "three_raffs",
    "timeline",
    "tolerances",
    "usable_gaps",
    "waiting_time",
]
