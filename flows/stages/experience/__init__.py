"""Choose the years, and line up each class's payroll and losses."""
