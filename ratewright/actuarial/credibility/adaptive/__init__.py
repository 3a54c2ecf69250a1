"""The model behind the method `adaptive`. docs/methods/adaptive.md gives its equations."""
