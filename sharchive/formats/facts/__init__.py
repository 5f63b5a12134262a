"""What a product says of itself, and how that is settled."""
