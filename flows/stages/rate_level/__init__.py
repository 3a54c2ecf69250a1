"""Step 6, the rate level: the overall change that the experience indicates, and the balance of the classes to one."""
