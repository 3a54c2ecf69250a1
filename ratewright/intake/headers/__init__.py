"""What a file's headers mean: which column each is, and in what unit."""
