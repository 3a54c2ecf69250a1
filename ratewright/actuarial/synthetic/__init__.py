"""Synthetic data whose true rates are known."""

from ratewright.actuarial.synthetic.books import synthetic_book

__all__ = ["synthetic_book"]
