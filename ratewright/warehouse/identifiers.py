"""The names and numbers of the claims and policies that a warehouse has ever been given."""

from collections.abc import Collection

from ratewright.sql import Connection, quoted

_HOLDERS = """
    select schema_name, table_name, column_name from duckdb_columns()
    where database_name = 'warehouse' and schema_name in ('input', 'audit', 'replaced')
        and column_name in ('claim_id', 'accident_id', 'risk_id')"""
_BARE = r"regexp_replace(lower(name), '^([^\pL\pN]|0)+|[^\pL\pN]+$', '', 'g')"


def identifiers_among(connection: Connection, phrases: Collection[str]) -> set[str]:
    """Those of the phrases that name a claim, an accident or a policy, in the inputs, their snapshots or the rows that
    loads have replaced. Both are taken in lower case, and without leading zeros or the marks at their ends."""
    if not phrases:
        return set()
    held = " union ".join(
        f"select {column}::varchar as name from {schema}.{quoted(table)}"
        for schema, table, column in connection.execute(_HOLDERS).fetchall()
    )
    query = f"select distinct {_BARE} as bare from ({held}) where bare in (select unnest(?::varchar[]))"
    return {name for (name,) in connection.execute(query, [sorted(phrases)]).fetchall()}
