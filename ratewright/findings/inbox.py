"""The inbox of a scheduled run."""

from ratewright.findings.definition import note, question, warning

no_inbox = question("The inbox {inbox} is not there, so nothing was loaded", "Connect its drive, or correct its name")
inbox_stray = warning("Not loaded from the inbox: {names}")
inbox_unfinished = question("A copy has not finished, and was passed over: {names}", "Let it finish, or delete it")
inbox_loaded = note("{name}: {loaded:,} rows in place of {replaced:,}{read}")
inbox_columns = warning("{name}: columns not loaded: {columns}", code="column_not_loaded")
inbox_superseded = question(
    "{file} would replace the rows of {others}, which came with it",
    "If they are parts of one book, add them up in one file. Otherwise move the older one out of the inbox",
    code="rows_replaced",
)
inbox_dropped = warning(
    "The new file of {kind} lacks class {classes}, which the old had",
    "If its copy stalled, copy it again",
    code="rows_replaced",
)
