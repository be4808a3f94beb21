"""A document apart from its subject: its model, mathematics and plots, and a writer for each format."""
