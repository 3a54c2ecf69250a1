"""The flow `lcm`, which adopts a bureau's loss costs with each company's multiplier."""
