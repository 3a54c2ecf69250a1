"""From loss costs to rates and premiums, for a class and for a single risk."""
