"""Tested, auditable class rates for workers' compensation.

The public interface is `ratewright.flows` and `ratewright.actuarial`. The rest is private.
"""
