"""Runs each study on the examples, and writes reports into the folder that is named, or this one.

python examples/studies.py [FOLDER]
"""

import sys
from pathlib import Path

import logiprob as lp
import numpy as np

HERE = Path(__file__).parent
FOLDER = Path(sys.argv[1] if len(sys.argv) > 1 else ".")

aircraft = lp.load(HERE / "aircraft.toml")
assessment = lp.assess(aircraft)
print("catastrophic, per hour:", assessment.severities["catastrophic"].per_hour)
flight = lp.diagnose(aircraft, HERE / "aircraft-voltages.csv")
print("levels in flight:", ", ".join(str(row.level) for row in flight))
designs = lp.compare(aircraft)
print("the lightest design that meets the limits:", designs.front[0].name)
spread = lp.uncertainty(aircraft, "category_1")
print("95 % bound on losing category I:", spread["category_1"]["complement"].quantiles[0.95])
lp.report(aircraft, studies=[assessment, flight, designs, spread]).save(FOLDER / "aircraft.html")

pumps = lp.load(HERE / "pumps.toml")
operation = lp.simulate(pumps, fleet=20)
print("failures of pump a in a fleet of 20:", operation.element_forecast["a"]["failures"])
overhaul = lp.longest_interval(
    pumps, "overhaul", ("1 month", "4 years"), "flow.reliability >= 0.97"
)
print(f"the longest time between overhauls: {overhaul.value:.0f} h")
lp.report(pumps, studies=[operation, overhaul]).save(FOLDER / "pumps.html")

duplex = lp.load(HERE / "duplex.toml")
by_quality = lp.sweep(duplex, {("p_check", "p_switch", "p_repair"): [1, 0.999, 0.99, 0.9]})
by_stock = lp.sweep(duplex, {"lam": [1e-4], "stock": [20, 10, 7, 6, 5]})
for row in (*by_quality, *by_stock):
    print("duplex", row.parameters, f"{row.results['system']['reliability']:.4f}")

exchange = lp.load(HERE / "exchange.toml")
grid = {"fault_rate": np.geomspace(1e-7, 1e-3, 17), "restore_rate": [1, 10, 100, 1e4]}
curves = lp.sweep(exchange, grid, indices=["availability", "unavailability"])
lp.report(exchange, studies=[curves]).save(FOLDER / "exchange.html")
