import io
import subprocess
import sys

import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.origin import origin_of
from gaplab.observations.writing import csv_text

FULL_DISK = """
import resource, signal
from pathlib import Path
from gaplab.observations.writing import write_all_new
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
write_all_new({Path("small.html"): "x", Path("large.csv"): "x" * 5000})
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on file size to stand in for a full disk")
def test_a_failed_write_leaves_nothing_and_names_the_cause(tmp_path):
    said = subprocess.run([sys.executable, "-Bc", FULL_DISK], cwd=tmp_path, capture_output=True, text=True).stderr
    assert "Cannot write large.csv: File too large. Free some space" in said and "exists" not in said
    assert not list(tmp_path.iterdir())


def test_a_saved_table_stays_simulated_through_reading_and_joining(decisions):
    saved = gl.read(io.StringIO(csv_text(gl.load("twelve_drivers"))), quiet=True)
    assert origin_of(saved) == origin_of(pd.concat([saved, pd.DataFrame(saved.to_dict())])) == "simulated"
    assert origin_of(pd.concat([saved, decisions])) == "partly simulated"


def test_a_table_that_does_not_say_has_no_origin(decisions):
    assert origin_of(decisions) == origin_of(decisions.assign(origin="north leg")) == ""
    assert "origin" not in csv_text(decisions)
