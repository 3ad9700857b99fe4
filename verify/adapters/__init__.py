"""Connections to the code under test, which the checks see as one `Subject`."""
