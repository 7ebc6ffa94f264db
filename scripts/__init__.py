"""The programs that a person runs: the ``fabricmap`` command, the benchmarks and the examples."""
