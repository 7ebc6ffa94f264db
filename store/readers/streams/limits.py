"""Limits on input. Each lies far above any real file, and is there so that a broken or hostile one is refused early."""

from ...schema import attributes

MAX_BYTES = 64 << 30
"""The size of a file after unpacking, and of a download."""
MAX_LINE_BYTES = 16 << 20
"""The size of a line, or of a quoted cell that spans lines. A row of a 100,000-gene correlation matrix has 2 MB."""
MAX_WRAPPINGS = 3
"""The number of layers of compression, one inside the other."""
MAX_EXPANSION = 600
"""The number of unpacked bytes for each packed byte. Tables reach 10, and sparse matrices 400."""
FREE_EXPANSION_BYTES = 64 << 20
"""Up to this unpacked size, any ratio of compression is allowed."""
MAX_WORKBOOK_BYTES = 2 << 30
"""The size of a workbook after unpacking. It is lower than for other files because a workbook is read whole."""
MAX_SHEET_CELLS = 50_000_000
"""The number of cells in the rectangle that a worksheet's cells span, once wide gaps between them are closed."""
MAX_COLUMNS = 200_000
MAX_ATTRIBUTES = attributes.MAX_ATTRIBUTES
"""The number of columns of an edge list or of a node table. One file cannot have more than a network can store."""
MAX_POSITION = 1_000_000_000
"""The number of lines to skip, and the number by which a column or a sheet is chosen."""
MAX_EDGES = 1_000_000_000
"""The number of edges. Together with their shadows they must be numbered in 32 bits."""


def format_size(count: int) -> str:
    """Format a number of bytes in whole gigabytes or megabytes."""
    return f"{count >> 30} GB" if count >= 1 << 30 else f"{count >> 20} MB"
