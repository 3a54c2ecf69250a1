"""What only a loss run needs: administrators' words, the choice among its columns, its valuation, and its rows."""
