"""Reading a table of numeric features and two classes, as people save it.

Start with `labelled.py`, whose `read_labelled` takes a file through these steps:

1. `formats.py` recognises the format, and `delimited.py`, `workbook.py`, `arff.py` or `libsvm.py`
   reads it into a `Sheet` (`sheet.py`), in which every cell is still text.
2. `table.py` makes a rectangular `Table` of it, after `comments.py` and `header.py` have set
   comments, title and header aside.
3. `label_column.py` finds the column of labels, and `labels.py` reads its two classes.
4. `features.py` reads the other columns as numbers, whose spellings are in `numerals.py`.

Nothing is dropped silently: a title or a column that is skipped gets a note, and a doubtful cell is
an error that names its row and column. In the code, j is a column's index from 0. Messages and
options count columns from 1.
"""
