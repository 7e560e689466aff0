"""Maximum flow, exact at any magnitude.

Nodes carry a signed excess in place of arcs from a source and to a sink. A flow is maximum
when no residual path leads from a positive excess to a negative one.
"""
