"""What fills the inputs of a warehouse: loading files, reviewing them, adopting a run's rates, and the demo."""
