"""Explanations of what is wrong with outputs, anisotropy, temperature and regions."""
