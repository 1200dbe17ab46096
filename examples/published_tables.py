"""Prints the published figures of the duplex, the exchange and the workstations beside ours."""

from pathlib import Path

import logiprob as lp

HERE = Path(__file__).parent
DUPLEX = lp.load(HERE / "duplex.toml")


def show(setting: str, published: float, found: float | None) -> None:
    print(f"{setting:<58}{published:<12.8g}{found:.8g}")


def duplex(**values: float) -> lp.StateSystem:
    return DUPLEX.with_parameters(values).compile()


def all_p(p: float) -> dict[str, float]:
    return {"p_check": p, "p_switch": p, "p_repair": p}


print(f"{'':<58}{'published':<12}logiprob")
show("duplex, stock 2: states", 9, duplex(stock=2).states)
for p, reliability, mttf in [
    (1, 0.7055, 22895),
    (0.999, 0.677, 22340),
    (0.99, 0.4675, 18122),
    (0.9, 0.0143, 5494),
]:
    show(f"duplex, all p = {p}: reliability", reliability, duplex(**all_p(p)).reliability())
    show(f"duplex, all p = {p}: mttf", mttf, duplex(**all_p(p)).mttf())
for stock, reliability in [(20, 0.9928), (10, 0.9923), (7, 0.9794), (6, 0.9608), (5, 0.9223)]:
    show(
        f"duplex, lam 1e-4, stock {stock}: reliability",
        reliability,
        duplex(lam=1e-4, stock=stock).reliability(),
    )
cheaper = duplex(lam=1e-4, stock=6, p_check=0.996, p_repair=0.998)
show("the same, stock 6, p_check 0.996, p_repair 0.998", 0.9503, cheaper.reliability())

poor = DUPLEX.with_parameters({"stock": 2, **all_p(0.99)})
lam = lp.solve(poor, "lam", (1e-6, 1e-3), "reliability >= 0.95").value
show("duplex, all p = 0.99, stock 2: lam for 0.95", 3.58e-5, lam)
for stock, reliability in [(1, 0.8844), (3, 0.9725)]:
    show(
        f"the same lam, stock {stock}: reliability",
        reliability,
        duplex(lam=lam, stock=stock, **all_p(0.99)).reliability(),
    )

# The published figures come from a numerical integration that drifts. Exactly, they are 0.990065
# and 2003000 h for a unit that is repaired for ever.
ideal = lp.load(HERE / "duplex-ideal.toml").compile()
show("duplex, ideal repair: reliability", 0.9905, ideal.reliability())
show("duplex, ideal repair: mttf", 1974246, ideal.mttf())

show("exchange: availability", 0.9999999, lp.load(HERE / "exchange.toml").compile().availability())

for stations, ratio in [(3, 2.5517241), (4, 3.4583658)]:
    show(
        f"{stations} workstations, P = 0.9: t / T",
        ratio,
        lp.size(1, stations=stations, reliability=0.9).station_time,
    )
needed = lp.size("5 min", stations=2, station_time="9.9 min").reliability
show("2 workstations, t = 9.9 min, T = 5 min: P", 0.9949239, needed)
