"""A run of a flow: its inputs, its stages and its publication, directly or through Prefect."""
