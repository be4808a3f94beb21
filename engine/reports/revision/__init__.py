"""What changed between two revisions, as a document to hand in."""
