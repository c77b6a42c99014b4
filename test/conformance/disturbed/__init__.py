"""Programs that another task disturbs at each preemption, for fast_paths.py."""
