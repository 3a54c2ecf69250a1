"""A stored run as a page or a workbook. `outline` says what a report holds; `page` and `workbook` lay it out."""
