"""Subjects that are one routine: a Python or Octave function, or an Abaqus UEL or UMAT."""
