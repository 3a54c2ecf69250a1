"""What a warehouse holds, and how to give it an older format."""

import duckdb


def contents(path, where=""):
    """A checksum of every table's rows."""
    with duckdb.connect(path, read_only=True) as connection:
        tables = connection.execute("select schema_name || '.' || table_name from duckdb_tables()").fetchall()
        return {
            name: connection.execute(
                f"select count(*), sum(hash(t)) from {name} t {where if name.startswith('result.') else ''}"
            ).fetchall()
            for (name,) in tables
        }


def unversion(desk):
    desk.sql("drop table audit.format_version; drop view latest.pure_premiums")
    desk.sql("alter table result.pure_premiums drop column own_experience")
