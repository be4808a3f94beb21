"""What an evaluation found, as a trace that displays print without computing."""
