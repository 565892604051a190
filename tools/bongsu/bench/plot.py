"""The benchmarks' curves as SVG pictures: Bongsu as dots, beside a line for the ideal."""

import math
from collections.abc import Sequence
from typing import NamedTuple

_WIDTH, _HEIGHT, _LEFT, _TOP, _PLOT_WIDTH, _PLOT_HEIGHT = 380, 270, 56, 44, 300, 180
_TITLES = {"fm": "FM, one-page frame", "dmb": "T-DMB"}
_DOT = 'r="4" fill="#c62828"'
_RING = 'r="6" fill="none" stroke="#1565c0" stroke-width="1.5"'


class _Panel(NamedTuple):
    title: str
    legend: str
    x_title: str
    x_ticks: dict[float, str]
    y_ticks: dict[float, str]  # from 0 to the top
    ideal: Sequence[float]  # a value for each of x_ticks, as in `ours`
    ours: dict[str, list[float]]  # by the look of its marks


def detection_svg(table: dict[str, list[dict]]) -> str:
    """Time to alarm against loss."""
    return _svg([_detection(_TITLES[bearer], rows) for bearer, rows in table.items()])


def recovery_svg(table: dict[str, list[dict]]) -> str:
    """Blocks recovered from the multiplex against noise."""
    return _svg([_recovery(carrier.upper(), rows) for carrier, rows in table.items()])


def _detection(title: str, rows: list[dict]) -> _Panel:
    step_ms = 250 * math.ceil(max(row["ours_ms"] for row in rows) / 1000)
    return _Panel(
        f"{title}: mean time to alarm",
        "dots: Bongsu, simulated; line: ideal receiver",
        "groups or FIBs lost",
        {row["loss_percent"]: f"{row['loss_percent']}%" for row in rows},
        {time_ms: f"{time_ms / 1000:g} s" for time_ms in range(0, 5 * step_ms, step_ms)},
        [row["ideal_ms"] for row in rows],
        {_DOT: [row["ours_ms"] for row in rows]},
    )


def _recovery(title: str, rows: list[dict]) -> _Panel:
    marks = {_DOT: [row["ours"] for row in rows]}
    legend = "dots: Bongsu, simulated; line: theory"
    if "with_columns" in rows[0]:
        marks[_RING] = [row["with_columns"] for row in rows]
        legend = "dots, line: rows alone; rings: with columns"
    return _Panel(
        f"{title}: blocks recovered",
        legend,
        "Eb/N0 in dB",
        {row["eb_n0_db"]: f"{row['eb_n0_db']:g}" for row in rows},
        {quarter / 4: f"{25 * quarter}%" for quarter in range(5)},
        [row["theory"] for row in rows],
        marks,
    )


def _svg(panels: list[_Panel]) -> str:
    groups = [
        f'<g transform="translate({number * _WIDTH})">{_drawn(panel)}</g>'
        for number, panel in enumerate(panels)
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(panels) * _WIDTH}"'
        f' height="{_HEIGHT}" font-family="sans-serif" font-size="12">\n'
        '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(groups) + "\n</svg>\n"
    )


def _label(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'


def _drawn(panel: _Panel) -> str:
    bottom, first, last = _TOP + _PLOT_HEIGHT, min(panel.x_ticks), max(panel.x_ticks)
    places = [round(_LEFT + (x - first) / (last - first) * _PLOT_WIDTH, 1) for x in panel.x_ticks]

    def y(value: float) -> float:
        return round(bottom - value / max(panel.y_ticks) * _PLOT_HEIGHT, 1)

    def points(values: Sequence[float]) -> list[tuple[float, float]]:
        return list(zip(places, map(y, values), strict=True))

    parts = [
        f'<text x="{_LEFT}" y="18" font-weight="bold">{panel.title}</text>',
        _label(_LEFT, 34, panel.legend, "start"),
        _label(_LEFT + _PLOT_WIDTH / 2, bottom + 36, panel.x_title, "middle"),
    ]
    for value, text in panel.y_ticks.items():
        parts += [
            f'<path d="M{_LEFT} {y(value)}h{_PLOT_WIDTH}" stroke="#ddd"/>',
            _label(_LEFT - 8, y(value) + 4, text, "end"),
        ]
    for place, text in zip(places, panel.x_ticks.values(), strict=True):
        parts.append(_label(place, bottom + 18, text, "middle"))
    line = " ".join(f"{left},{top}" for left, top in points(panel.ideal))
    parts.append(f'<polyline points="{line}" fill="none" stroke="#555" stroke-width="2"/>')
    for look, values in panel.ours.items():
        parts += [f'<circle cx="{left}" cy="{top}" {look}/>' for left, top in points(values)]
    return "\n".join(parts)
