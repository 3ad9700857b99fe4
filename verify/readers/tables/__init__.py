"""Tables as people have them. docs/tables.md lists what is read.

A format gives rows of text; `layout` finds the tables among them; `columns` reads the numbers;
`sizes`, `steps`, `roles` and `refinements` decide what each column means.
"""
