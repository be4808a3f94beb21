"""One document from several cases and projects."""
