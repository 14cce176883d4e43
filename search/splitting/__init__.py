"""A long search as jobs on sub-positions, which can be recorded and given to many workers.

`tree` holds what is proven, `proof` says which jobs would help, `foreman` hands them out, and
`prover` does them. Checkpoints and clusters plug in through the protocols in `jobs`.
"""
