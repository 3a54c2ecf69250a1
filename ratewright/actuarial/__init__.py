"""The methods of the papers, as pure functions: arrays and frames in and out."""
