"""The command line. Each command is the function of its name, in the module of its name.

A command imports its heavy libraries only when it runs, since `--help` loads every command.
"""
