"""The parts of ``hapgeo.io.inputs``.

``source`` turns any file into a ``Table``, through one module per format. ``positions`` puts a
table's rows on the globe. ``nodes``, ``side`` and ``airspace`` make the frames of ``Inputs``.
"""
