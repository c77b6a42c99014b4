"""What the checks that compare builds have in common."""
