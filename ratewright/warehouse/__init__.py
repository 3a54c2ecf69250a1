"""The DuckDB file: connections, layout, inputs, snapshots, publishing and the audit trail."""
