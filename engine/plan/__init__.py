"""The dependency graph of a check, resolved for the inputs that a case gives."""
