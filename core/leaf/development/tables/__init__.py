"""The parts of a growth table: its layout, headings, units, days and sizes."""
