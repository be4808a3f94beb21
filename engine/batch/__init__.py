"""Many members from one project file."""
