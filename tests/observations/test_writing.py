import errno
import io
import os
import subprocess
import sys

import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.provenance import origin_of
from gaplab.observations.writing import csv_text, write_all_new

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


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on file size that kills")
def test_a_program_that_is_killed_while_writing_leaves_no_file_to_trip_over(tmp_path):
    killed = subprocess.run([sys.executable, "-Bc", FULL_DISK.replace("SIG_IGN", "SIG_DFL")], cwd=tmp_path)
    assert killed.returncode < 0 and not list(tmp_path.glob("[sl]*"))


@pytest.mark.parametrize("links", [True, False])
def test_a_taken_name_is_left_alone_and_the_other_files_are_not_written(tmp_path, monkeypatch, links):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    write_all_new({tmp_path / "b.txt": "mine"})
    with pytest.raises(gl.DataError, match="b.txt exists"):
        write_all_new({tmp_path / "a.txt": "new", tmp_path / "b.txt": "new"})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_of_several_files_the_one_that_cannot_be_named_is_blamed(tmp_path):
    with pytest.raises(gl.DataError, match="Cannot write .*xxx: "):
        write_all_new({tmp_path / ("x" * 300): "new", tmp_path / "b.txt": "new"})
    assert not list(tmp_path.iterdir())


def test_a_saved_table_stays_simulated_through_reading_and_joining(decisions):
    saved = gl.read(io.StringIO(csv_text(gl.load("twelve_drivers"))), quiet=True)
    assert origin_of(saved) == origin_of(pd.concat([saved, pd.DataFrame(saved.to_dict())])) == "simulated"
    assert origin_of(pd.concat([saved, decisions])) == "partly simulated"


def test_a_table_that_does_not_say_has_no_origin(decisions):
    assert origin_of(decisions) == origin_of(decisions.assign(origin="north leg")) == ""
    assert "origin" not in csv_text(decisions)
