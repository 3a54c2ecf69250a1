"""Rates are tested on a year that they were not fitted on."""
