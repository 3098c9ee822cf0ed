"""The figures as data, which the page and Matplotlib both draw."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from taxi_aim.arrays import Floats
from taxi_aim.report.projections import LEADING_SHARE, Projections, leading
from taxi_aim.report.published import Components, Published, Signal
from taxi_aim.report.scales import DISTINCT, difference_scale, traffic_scale
from taxi_aim.report.streets import Streets

_BLUE, _ORANGE, _GREY = DISTINCT[0], DISTINCT[1], "#8a94a0"
_ENERGY = "Share of the energy (%)"
_LEADING = f"{LEADING_SHARE:.0%}"


@dataclass(frozen=True)
class Series:
    """Dots of a radius, or stems from zero of a width, in points."""

    kind: Literal["dots", "stems"]
    label: str
    colour: str
    size: float
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Figure:
    """A chart. A `plane` has the same scale on both axes, and a `map` has the streets too."""

    name: str
    title: str
    caption: str
    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    layout: Literal["chart", "plane", "map"] = "chart"
    legend_title: str = ""


def network_figures(components: Components) -> list[Figure]:
    """The figures that depend on the streets alone; none if the bands were found in tiles."""
    values = components.eigenvalues
    if not len(values):
        return []
    zero = values == 0
    magnitudes = np.sort(np.abs(values).repeat(components.dimensions))
    index, zeros = np.arange(1.0, len(magnitudes) + 1), int(components.dimensions[zero].sum())
    by_magnitude = Figure(
        "eigenvalue-magnitudes",
        "Eigenvalue magnitudes",
        f"{zeros:,} of the {len(magnitudes):,} eigenvalues of the street network are zero."
        " The transform treats them as one component.",
        "Eigenvalue, by rising magnitude",
        "Magnitude",
        [
            Series("dots", "Not zero", _BLUE, 1.4, index[zeros:], magnitudes[zeros:]),
            Series("dots", f"Zero ({zeros:,})", _ORANGE, 1.4, index[:zeros], magnitudes[:zeros]),
        ],
    )
    on_plane = Figure(
        "eigenvalue-plane",
        "Eigenvalues in the complex plane",
        "Eigenvalues off the real axis come from one-way streets. Those to the right belong to"
        " patterns that change slowly along the streets.",
        "Real part",
        "Imaginary part",
        [
            Series("dots", "Not zero", _BLUE, 1.1, values.real[~zero], values.imag[~zero]),
            Series("dots", f"Zero ({zeros:,})", _ORANGE, 3, values.real[zero], values.imag[zero]),
        ],
        layout="plane",
    )
    return [by_magnitude, on_plane]


def signal_figures(published: Published, signal: Signal, projections: Projections) -> list[Figure]:
    """The figures of one signal; only its map if it has no traffic."""
    figures = [_signal_map(published.streets, signal, published.manifest.scale_factor)]
    if len(signal.band_shares) > 1 and published.is_tiled:
        figures += [_tiled_band_energy(signal), _running_energy(signal, without_rest=True)]
    elif len(signal.component_shares):
        figures += [
            _component_energy(published.components, signal),
            _band_energy(signal),
            _leading_components(published.components, signal, projections),
            _running_energy(signal),
        ]
    return figures


def _signal_map(streets: Streets, signal: Signal, factor: float) -> Figure:
    values, km = signal.values * factor, streets.xy_m / 1000
    scale, title = traffic_scale(values), f"The signal: {signal.name}"
    caption = "Mean trips an hour that begin at, pass or end at each intersection."
    if signal.against:
        values = values - signal.expected * factor
        scale, title = difference_scale(values), f"{signal.name} against {signal.against}"
        caption += " The other signal is scaled to the same traffic, and taken away."
    classes = np.searchsorted(scale.breaks, values, side="right")
    size = float(np.clip(60 / np.sqrt(len(km)), 0.9, 4))
    return Figure(
        "signal-map",
        title,
        caption,
        "East (km)",
        "North (km)",
        [
            Series("dots", label, colour, size * (1 + level / 8), *km[classes == index].T)
            for index, (colour, label, level) in enumerate(zip(*scale[1:], strict=True))
        ],
        layout="map",
        legend_title="Trips an hour" + f"\nscaled ×{factor:,.10g}" * (factor != 1),
    )


def _component_energy(components: Components, signal: Signal) -> Figure:
    shares = signal.component_shares
    place = np.argsort(np.argsort(np.abs(components.eigenvalues), kind="stable")).astype(float) + 1
    return Figure(
        "component-energy",
        f"Energy by component: {signal.name}",
        f"{_hold(len(leading(shares)), 'component')} {_LEADING} of the energy. Nearly parallel"
        " components can take large shares of opposite sign, which cancel; their absolute values"
        f" here sum to {np.abs(shares).sum():.0%}.",
        "Component, by rising magnitude of its eigenvalue",
        _ENERGY,
        _stems(place, shares),
    )


def _band_energy(signal: Signal) -> Figure:
    shares = np.array(list(signal.band_shares.values()))
    return Figure(
        "band-energy",
        f"Energy by band: {signal.name}",
        f"{_hold(len(leading(shares)), 'band')} {_LEADING} of the energy. A band joins components"
        f" that cancel each other, so the absolute values sum to {np.abs(shares).sum():.0%}."
        " Hotspots come from bands.",
        "Band, from smooth to rough (0 is the zero eigenvalue)",
        _ENERGY,
        _stems(np.array(list(signal.band_shares), float), shares),
    )


def _tiled_band_energy(signal: Signal) -> Figure:
    found = {band: share for band, share in signal.band_shares.items() if band}
    shares = np.array(list(found.values()))
    # Most of a large city's bands are less than a pixel high.
    seen = np.abs(shares) > np.abs(shares).max(initial=0) / 500
    return Figure(
        "band-energy",
        f"Energy by band: {signal.name}",
        f"The {len(found):,} smooth bands of the tiles cover {signal.energy_covered:.0%} of the"
        " energy. The rest is band 0, which is not drawn but can hold hotspots too.",
        "Band, tile by tile",
        _ENERGY,
        _stems(np.array(list(found), float)[seen], shares[seen]),
    )


def _stems(x: Floats, shares: Floats) -> list[Series]:
    top = np.isin(np.arange(len(shares)), leading(shares))
    return [
        Series("stems", "Others", _GREY, 1, x[~top], 100 * shares[~top]),
        Series("stems", f"Hold {_LEADING}", _ORANGE, 1.8, x[top], 100 * shares[top]),
    ]


def _leading_components(components: Components, signal: Signal, projections: Projections) -> Figure:
    shares, order = signal.component_shares, leading(signal.component_shares)
    series = []
    for index, colour in zip(order, DISTINCT, strict=False):
        magnitudes, value = projections.magnitudes[index], components.eigenvalues[index]
        # Smaller entries would be less than a pixel high.
        seen = np.flatnonzero(magnitudes > magnitudes.max() / 100)
        label = f"{value.real:.3f}" + (f"{value.imag:+.3f}i" if value.imag else "")
        label += f" ({shares[index]:.1%})"
        series.append(Series("stems", label, colour, 1, (seen + 1).astype(float), magnitudes[seen]))
    drawn = f"The strongest {len(series)} of {len(order)} are drawn. " * (len(series) < len(order))
    return Figure(
        "leading-components",
        f"Components that hold {_LEADING}: {signal.name}",
        f"{drawn}Tall stems are the intersections that tie a component to a"
        " place. Magnitudes are those of the signal's part in it, scaled to unit length.",
        "Intersection, in the order of its id",
        "Magnitude",
        series,
        legend_title="Eigenvalue (energy)",
    )


def _running_energy(signal: Signal, *, without_rest: bool = False) -> Figure:
    series = []
    bands = [share for band, share in signal.band_shares.items() if band or not without_rest]
    for label, colour, shares in (
        ("Components", _BLUE, signal.component_shares),
        ("Bands", _ORANGE, np.array(bands)),
    ):
        held = 100 * np.cumsum(-np.sort(-shares))[:50]
        if len(held):
            series.append(Series("dots", label, colour, 2.2, np.arange(1.0, len(held) + 1), held))
    return Figure(
        "running-energy",
        f"Energy held by the strongest: {signal.name}",
        "The running sum of the largest shares. A sum above 100% is taken back by the negative"
        " shares further down the ranking.",
        "How many, strongest first",
        _ENERGY,
        series,
    )


def _hold(count: int, noun: str) -> str:
    return f"One {noun} holds" if count == 1 else f"{count:,} {noun}s hold"
