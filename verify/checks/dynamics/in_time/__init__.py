"""The checks of time stepping, which rest on cells that have one free unknown."""
