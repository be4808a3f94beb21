"""Users' files: cases, tables, histories and solver output."""
