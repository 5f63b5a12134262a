"""From monthly gravity solutions to moving water and ice.

A `Record` lists the members, and a `SeriesRequest` says which steps to take. `plan_of` prepares the steps for the
record, `Stacks` applies them, and `curves` and `maps` give the answers. All data comes through a `Source`.

A stack is the 4-pi normalized coefficients of some members as one array, (members, C and S, pairs), with the pair
(n, m) at n (n+1) / 2 + m. Each step takes a stack and returns a new one.
"""

# Marks the id and file name of a member that has been through the steps.
CORRECTED = "corrected"
