import numpy as np
import pytest

from traywise import shortcut
from traywise.models.core.errors import Infeasible, InvalidInput

SPLIT = {"z_feed": 0.4, "x_distillate": 0.95, "x_bottoms": 0.03}


def volatile(x):
    return 2.5 * x / (1 + 1.5 * x)


def bulging(x):
    alpha = 1.1 + 7 * (1 - x) ** 2
    return alpha * x / (1 + (alpha - 1) * x)


def parallel(curve):
    """Parallel saturated curves give constant molar overflow."""
    return lambda x: (curve(x), 5 * x, 30 + 5 * curve(x))


def unequal(x):
    return volatile(x), 0 * x, 40 - 20 * volatile(x)


@pytest.mark.parametrize("condenser", ["total", "partial"])
@pytest.mark.parametrize(
    ("curve", "q", "efficiency", "kind"),
    [(volatile, 0.6, 1, "feed"), (bulging, 1.2, 0.7, "rectifying_tangent"), (volatile, -9, 1, "zero_boilup")],
)
def test_parallel_enthalpies_are_mccabe_thiele(curve, q, efficiency, kind, condenser):
    given = SPLIT | {"times_minimum": 1.3, "condenser": condenser, "efficiency": efficiency}
    given |= {"x_bottoms": 0.1} if q < 0 else {}
    found = shortcut.ponchon_savarit_stages(tie_lines=parallel(curve), h_feed=2 + 30 * (1 - q), **given)
    expected = shortcut.distillation_stages(equilibrium=curve, q=q, **given)
    assert (found.minimum.kind, found.trays, found.feed_tray) == (kind, expected.trays, expected.feed_tray)
    for key in ("stages", "reflux_ratio", "boilup_ratio"):
        assert getattr(found, key) == pytest.approx(getattr(expected, key), rel=1e-8)


def test_unequal_latent_heats_are_mccabe_thiele_in_latent_heat_units():
    def weighted(x):
        return 20 * x / (40 - 20 * x)

    found = shortcut.ponchon_savarit_stages(tie_lines=unequal, h_feed=0, reflux_ratio=3, **SPLIT)
    expected = shortcut.distillation_stages(
        equilibrium=2.5, reflux_ratio=3, **{key: weighted(x) for key, x in SPLIT.items()}
    )
    assert found.minimum.reflux_ratio == pytest.approx(expected.minimum.reflux_ratio, rel=1e-9)
    assert weighted(np.array(found.diagram.corners)) == pytest.approx(np.array(expected.diagram.corners))
    assert found.condenser_duty == pytest.approx(-4 * 0.37 / 0.92 * (40 - 20 * 0.95))


def test_passing_streams_are_in_line_with_their_difference_point():
    diagram = shortcut.ponchon_savarit_rating(
        tie_lines=unequal, z_feed=0.4, h_feed=5, trays=8, feed_tray=4, reflux_ratio=3, distillate_to_feed=0.4
    ).diagram
    ties, (top, bottom) = diagram.tie_lines, diagram.difference_points
    rays = [(ties[n - 1][0], ties[n][1], top if n < 4 else bottom) for n in range(1, 9)]
    for points in [*rays, (top, diagram.feed, bottom)]:
        assert np.linalg.det(np.c_[points, np.ones(3)]) == pytest.approx(0, abs=1e-9)
    y, enthalpy = np.transpose(diagram.saturated_vapor)
    assert enthalpy == pytest.approx(40 - 20 * y)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"tie_lines": 2.5}, InvalidInput, "function"),
        ({"tie_lines": volatile}, InvalidInput, "three"),
        ({"tie_lines": lambda x: (volatile(x), 30, 0)}, InvalidInput, "higher"),
        ({"h_feed": "hot"}, InvalidInput, "h_feed"),
        ({"condenser": "partial", "reflux_cooling": 1}, InvalidInput, "total"),
        ({"reflux_ratio": 1}, Infeasible, "minimum reflux"),
    ],
)
def test_refusals(change, error, words):
    with pytest.raises(error, match=words):
        shortcut.ponchon_savarit_stages(
            **SPLIT | {"tie_lines": unequal, "h_feed": 0, "reflux_ratio": 3} | change
        )
