"""The pages. Each shows what the JSON routes give, and links to its twin."""
