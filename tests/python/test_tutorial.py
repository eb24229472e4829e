"""The code in the tutorial, and the examples in Python, run as they are."""

import os
import re
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("binary")


def output_of(root, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(root / "python"), "MPLBACKEND": "agg"}
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)


@pytest.mark.parametrize("number", range(6))
def test_each_part_of_the_tutorial_runs(root, number):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/tutorial.md").read_text(), re.DOTALL)
    assert len(blocks) == 6
    assert "assert " in blocks[number]
    assert output_of(root, "-c", blocks[number])


def test_a_sweep_runs_on_a_local_dask_cluster(root):
    lines = output_of(root, root / "examples/sweep.py").splitlines()
    levels = [float(re.search(r"rho = (\S+), proved: True", line)[1]) for line in lines]
    assert levels == pytest.approx([0.25, 0.5, 1, 2], rel=0.01)
