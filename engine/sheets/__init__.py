"""Calculation sheets in HTML and PDF."""
