"""A name is text: `1.10`, `07` and `NA` stay as they are typed."""

from covercrack_workflow.files.tables.columns import Column


def names_in(column: Column) -> list[str]:
    """Return each row's name in its first spelling. An empty cell takes the name above it."""
    names, spellings = [""], dict[str, str]()
    for cell in column.cells:
        names.append(spellings.setdefault(cell.casefold(), cell) if cell else names[-1])
    return names[1:]


def same_name(a: str, b: str) -> bool:
    return a.casefold().split() == b.casefold().split()
