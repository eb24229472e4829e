"""The code of `scripts/bench`. Start reading at `cli`."""
