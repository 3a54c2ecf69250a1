"""Meet the overall change, hold each class within the swing limits, and add expenses."""
