"""Finding, loading and calling the user's code, in any language. It knows no physics.

`targets.open_code` opens what the user named. An `Interface` says how it is called, `ask` makes the
calls, and `answers.reading.read_reply` turns whatever came back into numbers.
"""
