"""Where HAPs fly and whom they serve."""
