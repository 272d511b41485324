"""Published benchmarks, in their authors' own layouts."""
