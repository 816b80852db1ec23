"""Text, YAML, tables and zarr archives. Bytes go in and values come out."""
