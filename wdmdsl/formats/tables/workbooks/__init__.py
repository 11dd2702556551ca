"""The sheets of a workbook. `sheets` is the way in.

python-calamine reads the cells. It gives a failed cell as an empty one, knows no hidden rows, and
takes memory for every cell between the first and the last. So each format's module first puts the
text of the error into failed cells, closes wide gaps, and notes the `Markup` of each sheet.
An `.xls` is no archive whose parts could be changed, and is read by xlrd.
"""
