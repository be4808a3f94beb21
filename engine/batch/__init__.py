"""Checks many members from one project file."""
