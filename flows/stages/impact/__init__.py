"""Each policy's premium at the current and the proposed rates."""
