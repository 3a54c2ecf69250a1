"""The inbox of a scheduled run."""

from ratewright.findings.definition import note, warning

no_inbox = warning("The inbox {inbox} is not there, so nothing was loaded")
inbox_stray = warning("Not loaded from the inbox: {names}")
inbox_unfinished = warning("A copy has not finished, and was passed over: {names}")
inbox_loaded = note("{name}: {loaded:,} rows in place of {replaced:,}{read}")
inbox_columns = warning("{name}: columns not loaded: {columns}")
inbox_superseded = warning(
    "{file} replaced the rows of {others}, which came with it", "If they are parts of one book, add them up in one file"
)
inbox_dropped = warning(
    "The new file of {kind} lacks class {classes}, which the old had", "If its copy stalled, copy it again"
)
