"""Solutions and studies, on a sheet and in a terminal."""
