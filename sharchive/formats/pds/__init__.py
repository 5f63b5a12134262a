"""PDS3 and PDS4 labels, and what SHADR and SHBDR products share."""
