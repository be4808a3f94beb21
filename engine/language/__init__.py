"""The formula language: its tree, parser, types and general functions."""
