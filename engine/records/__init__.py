"""Audit records: writing, rerunning and comparing them."""
