"""Kernels: generic over a state of N words, they call the game through function pointers.

They allocate nothing, raise nothing and do not recurse. Only `native.build` imports them.
"""
