"""Each year's losses are developed, trended and adjusted, and the years added up.

Nothing here reads a policy year after the last that is rated.
"""
