"""All compiled code: the inner loops that permutation tests repeat thousands of times.

No method needs to be read here. Each kernel that a method calls stands below a *twin* named
`plain_...`, which computes the same in a few lines of NumPy. Read the twin first. With the
environment variable `NUMBA_DISABLE_JIT=1` the twins run, and nothing is compiled.

`compiled` compiles a kernel and chooses between it and its twin, and `simd` holds the vectors that
kernels compute with. A kernel may use nothing from outside this folder, or its machine code on
disk could go stale.
"""
