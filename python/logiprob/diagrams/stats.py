"""Where the work of a compilation went."""

from logiprob.record import Record


class Stats(Record):
    """The counts are the same on every run, while the times are not."""

    gates: int
    simplified_gates: int
    modules: int
    largest_module_variables: int
    nodes: int
    largest_module_nodes: int
    steps: int
    """Recursive steps of the kernel, under all the variable orders that were tried."""
    lost_steps: int
    """Those under the orders that lost."""
    peak_memory: int
    """Bytes."""
    simplifying_seconds: float
    building_seconds: float
    eliminated_modules: int = 0
    """Those that are summed out by elimination, and have no diagram."""
    elimination_products: int = 0
    """What they take for each probability."""
