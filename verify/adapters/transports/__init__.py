"""How a request reaches a subject, in a process whose crash or hang femverify survives."""
