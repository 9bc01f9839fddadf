"""Figures with controls, and the widgets that record key presses. Each is one line in a notebook."""

from gaplab.fieldwork import be_the_driver, logger, practice
from gaplab.lessons.lesson01_gaps_and_lags import brackets, conflicts, replay, self_test, usable_gaps
from gaplab.lessons.lesson02_greenshields_and_raff import greenshields, raff, repeat_study, three_raffs
from gaplab.lessons.lesson03_probit import bissell, probit, probit_lines, straighten, tolerances
from gaplab.lessons.lesson04_logit import design_gap, logit, model_builder, oversampling, three_levels
from gaplab.lessons.lesson05_waiting_time import elasticity, sampling_rules, shrinking_gap, waiting_time
from gaplab.lessons.lesson06_delay_and_capacity import capacity, delay_experiment, half_a_second, siegloch
from gaplab.lessons.lesson07_comparing_methods import maximum_likelihood, method, race, study_size
from gaplab.lessons.lesson08_flow_bias import dispute, flow_bias, rejected_pile
from gaplab.lessons.lesson09_your_own_study import field_sheet, study_plan, timeline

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
