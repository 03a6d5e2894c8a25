"""Tables of coordinates, as people and their programs save them.

text -> rows of cells -> layout -> chosen columns -> numbers -> Part

A reader for a format of rows and columns returns a `Table`, and so joins this path.
"""

from minzone.reading.tables.array_table import ArrayTable
from minzone.reading.tables.conversion import table_to_part
from minzone.reading.tables.notation import Row
from minzone.reading.tables.table import Table
from minzone.reading.tables.text_table import TextTable

__all__ = ["ArrayTable", "Row", "Table", "TextTable", "table_to_part"]
