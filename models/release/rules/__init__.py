"""A valid input in; its costs, cash flow and named constraints out, on numbers and on symbols alike.

RSch is `release_schedule` and SWD is `software_development`. Each form of the process has a folder: `network` and
`process`.
"""
