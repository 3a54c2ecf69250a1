"""What answers for a run that is stored: its audit trail, its verification and its report."""
