"""The parts of a memorandum. Each tells what one run did, with its support and the actuary's reasons."""
