"""Later experience against the rates that were filed."""
