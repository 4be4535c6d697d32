"""Text to a function of one variable. Nothing here knows of importance sampling.

notation                     text to tokens, which keep their spacing, case and library
statement, clauses           a field's formula, range and constants
syntax, operands, parser     tokens to a tree; `reach` and `conventions` raise the doubts
reader, variable             the fields of one problem, read together
libraries, calls             other libraries' calls in our terms, and each call checked
reduction, data, program     the tree as a list of `operations`, safe from `cancellation`
latex, printing              the tree as text again
"""
