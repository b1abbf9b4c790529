"""These modules hold no doctests, and need optional packages or shadow standard ones."""

collect_ignore = ["jobs", "plots.py", "sage_peer.py"]
