"""Search in machine code.

`kernels/` is Python that Numba compiles, once, in a process of its own (`build`). The modules here
load that code (`loader`), give it memory, and call it a slice at a time (`driver`), so that the
clock and Ctrl-C are seen between slices. Both sides read the structures in `layouts`.
"""
