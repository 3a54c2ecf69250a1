"""Step 9, the impact: each policy's premium at the current and the proposed rates."""
