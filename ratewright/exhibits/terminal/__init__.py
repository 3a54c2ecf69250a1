"""What the commands print: summaries, audits, explanations and differences, as plain text."""
