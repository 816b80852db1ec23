"""Tables as people save them: one reader and one writer for every command."""

from covercrack_workflow.files.tables.columns import Column, Table
from covercrack_workflow.files.tables.reader import read_blocks, read_table
from covercrack_workflow.files.tables.writer import write_csv

__all__ = ["Column", "Table", "read_blocks", "read_table", "write_csv"]
