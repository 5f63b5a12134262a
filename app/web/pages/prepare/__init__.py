"""The page "Prepare a product"."""
