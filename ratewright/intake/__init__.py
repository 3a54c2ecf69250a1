"""Users' files to typed, validated rows."""
