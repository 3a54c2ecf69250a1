"""The exhibits of the rate level indication. In a workbook, each one's formulas read those before it."""
