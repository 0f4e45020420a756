"""A tree of services and those that run in; each period's throughputs, cost and constraints out.

BSN is `service_network`, AND is `and_service`, OR is `or_service`, and Atomic is `input_driven` with `atomic`.
"""
