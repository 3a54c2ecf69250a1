"""The headers of the review sheet, which a report writes and `load overrides` reads back."""

NAME = "Review"
# By the column of the input `overrides` that each fills.
HEADERS = {
    "state": "State",
    "class_code": "Class",
    "formula_when_set": "Formula",
    "pure_premium": "Your selection",
    "reason": "Your reason",
    "final": "File exactly (yes or no)",
}
RUN = "From run"
# In the sheet of each part, where a change is only tried out.
TRIAL, TRIAL_REASON = "Override", "Reason for the override"
