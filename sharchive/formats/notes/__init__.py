"""GRACE's technical notes TN-11, TN-13 and TN-14."""
