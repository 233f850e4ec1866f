"""Small flowsheets, and McCabe-Thiele stepping that shares no code with the product."""

from decimal import Decimal, localcontext

from traywise import Flowsheet

# Made-up components with straight-line enthalpies, so that a flash can be worked by hand.
BOILING, LATENT, CP_LIQUID, CP_VAPOR = {"a": 350, "b": 380}, 32000, 150, 100
MASS = {"a": 0.08, "b": 0.1}
DATA = {
    name: {
        "vapor_pressure": f"1e5 * exp(3800 * (1/{boiling} - 1/T))",
        "liquid_enthalpy": f"{CP_LIQUID} * (T - 300)",
        "vapor_enthalpy": f"{LATENT} + {CP_VAPOR} * (T - 300)",
        "molar_mass": f"{MASS[name]} kg/mol",
    }
    for name, boiling in BOILING.items()
}
ENDS = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
AMOUNT = {"flow": "10 mol/s", "mole_fractions": {"a": 0.4, "b": "rest"}}


def ideal():
    return Flowsheet(model="raoult", components=["a", "b"], data=DATA)


def still(amount=AMOUNT, state=None, **keys):
    sheet = ideal().feed("feed", **amount, **(state or {"q": 1}), pressure="1 bar")
    sheet.column("column", **{"trays": 6, "feeds": {"feed": 3}, "pressure": "1 bar"} | ENDS | keys)
    return sheet.set("column.reflux_ratio", 3).set("top.flow", "4 mol/s")


def contactor(K, liquid, gas, X, Y, trays, efficiency):
    """`liquid` and `gas` are solute-free flows, and X and Y the mole ratios that enter with them."""
    sheet = Flowsheet(
        model="k_values",
        components=["s", "air", "oil"],
        k={"s": K},
        noncondensable=["air"],
        nonvolatile=["oil"],
    )
    sheet.feed("liquid", flows={"oil": f"{liquid!r} mol/s", "s": f"{liquid * X!r} mol/s"})
    sheet.feed("gas", flows={"air": f"{gas!r} mol/s", "s": f"{gas * Y!r} mol/s"})
    keys = {} if efficiency == 1 else {"efficiency": efficiency}
    feeds = {"liquid": "top", "gas": "bottom"}
    return sheet.column(
        "column", trays=trays, energy="isothermal", feeds=feeds, top="top", bottom="bottom", **keys
    )


def shoot(step, high):
    """The profile whose start, between 0 and `high`, makes `step` miss by nothing.

    Stepping through a pinch multiplies rounding errors on every tray, hence the many digits.
    """
    with localcontext(prec=130):
        low, high = Decimal(0), Decimal(high)
        for _ in range(400):
            middle = (low + high) / 2
            miss, profile = step(middle)
            low, high = (low, middle) if miss > 0 else (middle, high)
    return [[float(number) for number in column] for column in zip(*reversed(profile), strict=True)]


def step_contactor(K, liquid, gas, X_in, Y_in, trays, efficiency):
    """x and y on each tray, from the top."""
    K, liquid, gas, X_in, Y_in, E = map(Decimal, (K, liquid, gas, X_in, Y_in, efficiency))

    def step(X_out):
        X, y, profile = X_out, Y_in / (1 + Y_in), []
        for _ in range(trays):
            x = X / (1 + X)
            y += E * (K * x - y)
            profile.append((x, y))
            if y >= 1:
                return 1, profile
            X = X_out + gas / liquid * (y / (1 - y) - Y_in)
            if X < 0:
                return -1, profile
        return X - X_in, profile

    return shoot(step, X_in + gas / liquid * Y_in)


def step_still(alpha, z, q, reflux, D, trays, feed_tray, efficiency, condenser):
    """x and y on each tray and in the reboiler, from the top, for a feed of 1 mol/s."""
    alpha, z, q, reflux, D, E = map(Decimal, (alpha, z, q, reflux, D, efficiency))

    def curve(x):
        return alpha * x / (1 + (alpha - 1) * x)

    def step(x_bottom):
        x_top = (z - (1 - D) * x_bottom) / D
        y, profile = curve(x_bottom), [(x_bottom, curve(x_bottom))]
        for tray in range(trays, -1, -1):
            if tray >= feed_tray:
                L = reflux * D + q
                x = ((L - (1 - D)) * y + (1 - D) * x_bottom) / L
            else:
                x = ((reflux + 1) * y - x_top) / reflux
            if not 0 <= x <= 1:
                return x, profile
            if tray:
                y += E * (curve(x) - y)
                profile.append((x, y))
        return (x if condenser == "total" else curve(x)) - x_top, profile

    return shoot(step, z)
