"""Time to alarm against loss, as an SVG picture."""

import math

_WIDTH, _HEIGHT, _LEFT, _TOP, _PLOT_WIDTH, _PLOT_HEIGHT = 380, 270, 56, 44, 300, 180
_TITLES = {"fm": "FM, one-page frame", "dmb": "T-DMB"}


def detection_svg(table: dict[str, list[dict]]) -> str:
    panels = [
        f'<g transform="translate({number * _WIDTH})">{_panel(_TITLES[bearer], rows)}</g>'
        for number, (bearer, rows) in enumerate(table.items())
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(panels) * _WIDTH}"'
        f' height="{_HEIGHT}" font-family="sans-serif" font-size="12">\n'
        '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(panels) + "\n</svg>\n"
    )


def _label(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'


def _panel(title: str, rows: list[dict]) -> str:
    step_ms = 250 * math.ceil(max(row["ours_ms"] for row in rows) / 1000)
    bottom = _TOP + _PLOT_HEIGHT

    def x(row: dict) -> float:
        return _LEFT + row["loss_percent"] / rows[-1]["loss_percent"] * _PLOT_WIDTH

    def y(time_ms: float) -> float:
        return round(bottom - time_ms / (4 * step_ms) * _PLOT_HEIGHT, 1)

    parts = [
        f'<text x="{_LEFT}" y="18" font-weight="bold">{title}: mean time to alarm</text>',
        _label(_LEFT, 34, "dots: Bongsu, simulated; line: ideal receiver", "start"),
        _label(_LEFT + _PLOT_WIDTH / 2, bottom + 36, "groups or FIBs lost", "middle"),
    ]
    for time_ms in range(0, 5 * step_ms, step_ms):
        parts += [
            f'<path d="M{_LEFT} {y(time_ms)}h{_PLOT_WIDTH}" stroke="#ddd"/>',
            _label(_LEFT - 8, y(time_ms) + 4, f"{time_ms / 1000:g} s", "end"),
        ]
    line = " ".join(f"{x(row)},{y(row['ideal_ms'])}" for row in rows)
    parts.append(f'<polyline points="{line}" fill="none" stroke="#555" stroke-width="2"/>')
    for row in rows:
        parts += [
            f'<circle cx="{x(row)}" cy="{y(row["ours_ms"])}" r="4" fill="#c62828"/>',
            _label(x(row), bottom + 18, f"{row['loss_percent']}%", "middle"),
        ]
    return "\n".join(parts)
