"""Explanations for the failures of the continua's ladder."""
