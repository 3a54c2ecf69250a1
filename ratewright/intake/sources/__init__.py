"""Text, workbooks, Parquet and DuckDB files, each turned into rows of cells under a header."""
