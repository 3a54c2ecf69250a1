"""The model behind the method `adaptive`. docs/adaptive.md gives its equations."""
