"""The stages, with a module or a folder for each step of revision.py. A stage hands its joins and sums to the
step's folder of SQL, and its estimation to `ratewright.actuarial`."""
