"""The stages of the flows. Each hands its tables to SQL or to `ratewright.actuarial`."""
