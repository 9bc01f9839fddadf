from math import exp

import pytest

import gaplab as gl


@pytest.mark.parametrize(
    ("volume", "major", "tc", "tf", "capacity", "delay"),
    [(344, 444, 7.22, 3.36, 537, 22.9), (167, 1189, 4.4, 2.6, 482.4, 16.36)],
)
def test_hcm_worked_examples(volume, major, tc, tf, capacity, delay):
    found = gl.capacity(major_vph=major, critical_s=tc, follow_up_s=tf)
    assert found == pytest.approx(capacity, abs=0.5)
    assert gl.control_delay(volume_vph=volume, capacity_vph=found) == pytest.approx(delay, abs=0.05)
    assert gl.level_of_service(volume_vph=volume, capacity_vph=found) == "C"


def test_queue_of_the_first_worked_example():
    assert gl.queue_95(volume_vph=344, capacity_vph=537) == pytest.approx(4.5, abs=0.05)


def test_an_empty_major_road_leaves_the_follow_up_time():
    assert gl.capacity(major_vph=0, critical_s=6, follow_up_s=3) == 1200


def test_roundabout_formula_gives_the_hcm_curve():
    tf = 3600 / 1380
    found = gl.capacity(major_vph=700, critical_s=0.00102 * 3600 + tf / 2, follow_up_s=tf, method="roundabout")
    assert found == pytest.approx(1380 * exp(-0.00102 * 700))


def test_demand_over_capacity_is_level_f_even_with_a_short_delay():
    flows = {"volume_vph": 1810, "capacity_vph": 1800}
    assert gl.control_delay(**flows) < 50
    assert gl.level_of_service(**flows) == "F"


def test_hcm_defaults_and_adjustments():
    assert gl.hcm_headways("left") == (7.1, 3.5)
    assert gl.hcm_headways("right", lanes=4, heavy_share=0.1, grade_percent=2) == (7.3, 3.4)
    assert gl.hcm_headways("left", heavy_share=0.1, t_junction=True) == (6.5, 3.59)
    with pytest.raises(gl.DataError, match="give 0.1"):
        gl.hcm_headways("left", heavy_share=10)
