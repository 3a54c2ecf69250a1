"""Step 8, out of time: rates are tested on a year that they were not fitted on."""
