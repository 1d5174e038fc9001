"""From any file or DataFrame to the columns that a caller wants. Begin with `reader.read_table`."""
