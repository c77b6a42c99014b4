"""The benchmark harness: a module for each section of the report, and what they share."""
