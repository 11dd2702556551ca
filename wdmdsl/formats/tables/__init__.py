"""Tables in text and in workbooks, read in two steps.

1. `delimited` and `workbook` give a `grid` of cells, which `sections` cuts into tables. `header`
   finds the headings of each, and gives its columns their roles.
2. `layouts` says what each table holds, and `selection` which to read. Its rows are then read by
   the packages `traffic` and `services` or by `matrix`, by `link_table` and `node_table` for a
   network, and by `lightpath_table` for what runs on it.
"""
