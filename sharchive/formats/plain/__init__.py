"""What the formats share whose rows are `n m C S` under a short header."""
