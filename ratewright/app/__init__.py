"""The workbench in the browser. Like the commands, it is a thin layer over the flows."""
