"""`make bench`: our speed and memory beside peers, as ratios taken in one run."""
