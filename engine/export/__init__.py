"""One route of a check, compiled to C or JavaScript."""
