"""What a part, a class code and a name are, for the file reader and the stages alike."""
