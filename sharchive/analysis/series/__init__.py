"""From monthly gravity solutions to moving water and ice.

A stack is the 4-pi normalized coefficients of some members as one array, (members, C and S, pairs), with the pair
(n, m) at n (n+1) / 2 + m. Each step takes a stack and returns a new one.
"""
