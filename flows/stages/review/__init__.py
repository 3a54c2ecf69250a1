"""The review of reasonableness: what a reviewing actuary would ask before the rates are published."""
