"""Reading and writing files: text, tables, PNG and SVG. Knows nothing of plants."""
