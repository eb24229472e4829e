"""The examples in Python run as they are."""

import os
import re
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("binary")


def test_a_sweep_runs_on_a_local_dask_cluster(root):
    environment = {**os.environ, "PYTHONPATH": str(root / "python")}
    command = [sys.executable, root / "examples/sweep.py"]
    lines = subprocess.check_output(command, env=environment, text=True).splitlines()
    levels = [float(re.search(r"rho = (\S+), proved: True", line)[1]) for line in lines]
    assert levels == pytest.approx([0.25, 0.5, 1, 2], rel=0.01)
