"""PDS4 products, which hold SHADR's or SHBDR's tables."""
