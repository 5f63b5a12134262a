"""Turn a time series of monthly gravity solutions into changes of water and ice mass.

A `Record` lists the members (the solutions), and a `SeriesRequest` selects the processing steps. `plan_of` prepares
the steps, `Stacks` applies them, and `curves` and `maps` compute the results. All data is read through a `Source`.

A stack is one array of several members' 4-pi normalized coefficients, shaped (members, C and S, pairs), with the pair
(n, m) at n (n+1) / 2 + m. Each step takes a stack and returns a new one.
"""

# Added to the id and file name of a member that the steps have been applied to.
CORRECTED = "corrected"
