"""One triangle for each part, and one set of factors, which serve the classes and the indication alike."""
