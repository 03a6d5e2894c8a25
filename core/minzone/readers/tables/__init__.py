"""Tables of coordinates, as people and their programs save them.

text -> rows of cells -> layout -> chosen columns -> numbers -> Part

A reader for a format of rows and columns returns a `Table`, and so joins this path.
"""

from minzone.readers.tables.array_table import ArrayTable
from minzone.readers.tables.conversion import table_to_part
from minzone.readers.tables.notation import Row
from minzone.readers.tables.table import Table
from minzone.readers.tables.text_table import TextTable

__all__ = ["ArrayTable", "Row", "Table", "TextTable", "table_to_part"]
