"""The documents and terminal text about a case, a study, a building and the evidence."""
