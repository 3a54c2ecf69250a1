"""What only the reading of triangles needs."""
