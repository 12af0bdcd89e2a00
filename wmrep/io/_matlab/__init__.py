"""MAT files of any version.

`reader` gives a file's variables, `variables` makes an older file safe for SciPy to read, and
`fieldtrip` finds FieldTrip's structures among the variables.
"""
