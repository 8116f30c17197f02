"""A column's own starting point: the feed's composition on every stage, at plausible flows."""

from collections.abc import Mapping

import numpy as np

from cascade._kernels.interval import Floats

from .._estimates import estimate_flash
from .mesh import Mesh


def _rough_flows(
    mesh: Mesh, specs: Mapping[str, float], fed: Floats, boiled: float, mass: float, latent: float
) -> tuple[float, float]:
    """The distillate and the top vapour flow that meet the specifications in a constant-molar-
    overflow column. Weak defaults settle what the specifications leave open."""
    feed = float(fed.sum())
    rows = [(1e-3, 0.0, 0.5e-3 * feed), (-3e-3, 1e-3, 1e-3 * boiled)]  # a D + b V = c
    if mesh.design.condenser is None:
        rows.append((1.0, -1.0, 0.0))
    if mesh.design.reboiler is None:
        rows.append((0.0, 1.0, boiled))
    for name, value in specs.items():
        keyword, _, component = name.removesuffix("]").partition("[")
        if keyword.startswith("mass_"):
            keyword, value = keyword.removeprefix("mass_"), value / mass
        if keyword.endswith(("purity", "recovery")):
            amount = fed[mesh.scope.mixture.index(component)]
            keyword, _, kind = keyword.partition("_")
            value = amount if kind == "recovery" or value > amount / feed else feed - amount
        rows += {
            "distillate": [(1.0, 0.0, value)],
            "bottoms": [(1.0, 0.0, feed - value)],
            "reflux": [(-1.0, 1.0, value)],
            "boilup": [(0.0, 1.0, value + boiled)],
            "reflux_ratio": [(-1.0 - value, 1.0, 0.0)],
            "boilup_ratio": [(value, 1.0, value * feed + boiled)],
            "condenser_duty": [(0.0, 1.0, value / latent)],
            "reboiler_duty": [(0.0, 1.0, value / latent + boiled)],
        }.get(keyword, [])
    table = np.array(rows)
    distillate, vapor = np.linalg.lstsq(table[:, :2], table[:, 2], rcond=None)[0]
    distillate = min(max(distillate, 1e-3 * feed), 0.999 * feed)
    return distillate, max(vapor, 1.001 * distillate)


def flat_profile(
    mesh: Mesh,
    specs: Mapping[str, float],
    values: Mapping[str, float],
    feeds: list[tuple[int, Floats, float]],
) -> dict[str, float]:
    """`feeds` has each feed's stage, component flows and vapour flow."""
    scope, mixture = mesh.scope, mesh.scope.mixture
    fed = np.sum([flows for _, flows, _ in feeds], axis=0)
    z = fed / fed.sum()
    bubble = estimate_flash(mixture, z, [None, values[mesh.pressure[1].name], 0.0])
    mass = sum(
        (c.molar_mass or 1.0) * share for c, share in zip(mixture.components, z, strict=True)
    )
    latent = mesh.properties.latent_heat(scope.pick(list(z)), bubble.T)
    distillate, vapor = _rough_flows(mesh, specs, fed, sum(v for *_, v in feeds), mass, latent)
    start = {mesh.distillate.flow.name: distillate, mesh.bottoms.flow.name: fed.sum() - distillate}
    start |= {symbol.name: vapor * latent for symbol in mesh.duties.values()}
    start |= {symbol.name: bubble.T for symbol in mesh.T.values() if symbol.is_Symbol}
    for phases, fractions in (
        ([*mesh.x.values(), mesh.first_drop], z),
        (mesh.y.values(), bubble.y),
    ):
        for symbols in phases:
            start |= zip((s.name for s in symbols), scope.pick(list(fractions)), strict=False)
    least, net = 0.01 * fed.sum(), distillate
    for cut in range(mesh.last + 1):
        vapor -= sum(boiled for stage, _, boiled in feeds if stage == cut)
        net -= sum(flows.sum() for stage, flows, _ in feeds if stage == cut)
        for (stage, draw), given in zip(mesh.draws, mesh.design.side_draws, strict=True):
            net += values[draw.flow.name] * (stage == cut)
            vapor += values[draw.flow.name] * (stage == cut and given.phase == "vapor")
        if cut in mesh.liquid and cut + 1 in mesh.vapor:
            start[mesh.liquid[cut].flow.name] = max(vapor - net, least)
            start[mesh.vapor[cut + 1].flow.name] = max(vapor, least)
    return start
