"""Benchmarks of speed and memory, each as a ratio to a peer measured in the same run. Run ``scripts/benchmark``.

Each module here, except ``harness`` and ``graphs``, has a function ``run()`` that yields ``Comparison`` objects.
"""
