"""The flows of `rate`, which carry class rates further: to a new law, a plant, an employer and a deductible."""
