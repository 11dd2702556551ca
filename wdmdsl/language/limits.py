"""Sizes beyond which scenario text is refused. All are far above real use."""

MAX_SOURCE_BYTES = 10_000_000
#: Brackets within brackets.
MAX_NESTING = 40
#: Values that wait for other values: params, brackets and modules together. Python's stack
#: holds several frames for each.
MAX_DEPTH = 100
MAX_MODULES = 200
#: A file with more is hardly a scenario, and further messages would help nobody.
MAX_SYNTAX_ERRORS = 20
MAX_REPORTED_ERRORS = 100
#: Beyond this, products of floats lose their meaning, and solvers their precision.
MAX_MAGNITUDE = 1e19
