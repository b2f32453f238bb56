"""How `train` runs the learner quickly: many steps of many runs in one program, on any devices.

Nothing here changes a result by more than rounding.
"""
