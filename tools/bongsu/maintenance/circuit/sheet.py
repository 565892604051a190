"""One sheet of the schematic: draws parts with schemdraw, and refuses a wrong drawing.

Wires join only at their ends and corners. A pin with no wire gets its net's name by itself.
"""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import schemdraw
from schemdraw import elements
from schemdraw.segments import Segment, SegmentPoly, SegmentText

from bongsu.maintenance.circuit.parts import Part

Point = tuple[float, float]
LEFT, RIGHT, UP, DOWN = (-1, 0), (1, 0), (0, 1), (0, -1)

_SYMBOLS: dict[str, Any] = {
    "resistor": elements.ResistorIEC,
    "capacitor": elements.Capacitor,
    "electrolytic": lambda: elements.Capacitor(polar=True),
    "diode": elements.Diode,
    "schottky": elements.Schottky,
    "led": elements.LED,
    "button": elements.Button,
    "piezo": elements.Crystal,
    "coil": elements.Inductor2,
    "cell": elements.BatteryCell,
}
_ALIGNMENTS: dict[Point, Any] = {  # of a text that lies that way from its point
    LEFT: ("right", "center"),
    RIGHT: ("left", "center"),
    UP: ("center", "bottom"),
    DOWN: ("center", "top"),
}
_LEAD = 0.5
_NET_COLOUR, _NOTE_COLOUR = "#0b57d0", "#555555"


class Sheet:
    def __init__(self, parts: Mapping[str, Part]) -> None:
        schemdraw.svgconfig.text = "text"  # outlines would depend on the fonts at hand
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(fontsize=11, lw=1.3, bgcolor="white", margin=0.6)
        self._parts, self._undrawn = parts, list(parts)
        self._pins: list[tuple[Point, str, Point]] = []  # place, net, and the way that it faces
        self._wires: list[tuple[Point, Point]] = []
        self._named: dict[Point, Point] = {}

    def part(self, name: str, start: Point, end: Point, flip_label: bool = False) -> None:
        """A part with two pins, the first at `start`. Its label is above it or to its right."""
        part = self._take(name)
        self._drawing.add(_SYMBOLS[part.kind]().endpoints(start, end))
        self._pin(start, part.nets["1"], _heading(end, start))
        self._pin(end, part.nets["2"], _heading(start, end))
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        gap = {"led": 0.95, "button": 0.7}.get(part.kind, 0.45)
        if start[1] == end[1]:
            self._text((x, y + gap * 0.8), f"{name}: {part.value}", UP)
        else:
            side = LEFT if flip_label else RIGHT
            self._text((x + side[0] * gap, y), f"{name}\n{part.value}", side)

    def module(
        self, name: str, corner: Point, width: float, left: int, pitch: float = 0.7
    ) -> list[Point]:
        """A box from its top left corner, with so many of its pins on the left, and the rest on
        the right. Returns their ends."""
        part, box = self._take(name), elements.Element()
        height = pitch * (max(left, len(part.nets) - left) - 1) + 1
        outline = [(0, 0), (width, 0), (width, -height), (0, -height)]
        box.segments.append(SegmentPoly(outline, fill="#f3f5f7"))
        ends = []
        for number, (pin, net) in enumerate(part.nets.items()):
            x, side, row = (0.0, -1, number) if number < left else (width, 1, number - left)
            y = -0.5 - row * pitch
            box.segments.append(Segment([(x, y), (x + side * _LEAD, y)]))
            align = _ALIGNMENTS[-side, 0]
            box.segments.append(SegmentText((x - side * 0.15, y), pin, align=align))
            ends.append(self._pin((corner[0] + x + side * _LEAD, corner[1] + y), net, (side, 0)))
        self._drawing.add(box.at(corner).theta(0))
        self._text((corner[0] + width / 2, corner[1] + 0.15), f"{name}: {part.value}", UP)
        return ends

    def transistor(self, name: str, base: Point) -> Point:
        """Returns the collector."""
        part = self._take(name)
        symbol = self._drawing.add(elements.BjtNpn(circle=True).theta(0).anchor("base").at(base))
        self._pin(base, part.nets["B"], LEFT)
        self._pin(symbol.emitter, part.nets["E"], DOWN)
        self._text((base[0] + 1.3, base[1]), f"{name}\n{part.value}", RIGHT)
        return self._pin(symbol.collector, part.nets["C"], UP)

    def antenna(self, name: str, foot: Point) -> None:
        part = self._take(name)
        self._drawing.add(elements.Antenna().theta(0).at(foot))
        self._pin(foot, part.nets["1"], DOWN)
        self._text((foot[0] + 0.6, foot[1] + 0.9), f"{name}\n{part.value}", RIGHT)

    def speaker(self, name: str, first_pin: Point) -> Point:
        """Returns the second pin."""
        part = self._take(name)
        symbol = self._drawing.add(elements.Speaker().theta(0).anchor("in1").at(first_pin))
        self._pin(first_pin, part.nets["1"], LEFT)
        self._text((first_pin[0] + 1.1, first_pin[1] - 0.25), f"{name}\n{part.value}", RIGHT)
        return self._pin(symbol.in2, part.nets["2"], LEFT)

    def wire(self, *points: Point) -> None:
        for start, end in pairwise(map(_snapped, points)):
            self._drawing.add(elements.Line().endpoints(start, end))
            self._wires.append((start, end))

    def name_net(self, point: Point, heading: Point) -> None:
        """A short wire from `point`, which ends in the name of its net."""
        end = _snapped((point[0] + heading[0] * _LEAD, point[1] + heading[1] * _LEAD))
        self.wire(point, end)
        self._named[end] = heading

    def note(self, corner: Point, *lines: str) -> None:
        for row, line in enumerate(lines):
            self._text((corner[0], corner[1] - 0.45 * row), line, RIGHT, _NOTE_COLOUR)

    def finish(self) -> str:
        """The SVG. Raises ValueError unless the wires join just what the parts' nets say."""
        if self._undrawn:
            raise ValueError(f"not drawn: {', '.join(self._undrawn)}")
        meetings = Counter(point for point, _, _ in self._pins)
        meetings.update(point for wire in self._wires for point in wire)
        for point, _, heading in self._pins:
            if meetings[point] == 1:
                self._named[point] = heading
        for point in (point for point, count in meetings.items() if count > 2):
            self._drawing.add(elements.Dot().at(point))
        nets = self._trace()
        for point, heading in self._named.items():
            self._name(point, nets[point], heading)
        return self._drawing.get_imagedata("svg").decode() + "\n"

    def _trace(self) -> dict[Point, str]:
        """Nets in capitals are joined by name; any other must be wired in one piece."""
        groups = {point: {point} for point, _, _ in self._pins}
        for start, end in self._wires:
            joined = groups.get(start, {start}) | groups.get(end, {end})
            groups.update(dict.fromkeys(joined, joined))
        nets: dict[Point, str] = {}
        for point, net, _ in self._pins:
            group = groups[point]
            if nets.get(point, net) != net:
                raise ValueError(f"{net} is joined to {nets[point]}")
            nets.update(dict.fromkeys(group, net))
            if net.isupper() and group.isdisjoint(self._named):
                raise ValueError(f"{net} lacks its name at {point}")
            if net.islower() and any(n == net and p not in group for p, n, _ in self._pins):
                raise ValueError(f"{net} is not wired through")
        return nets

    def _name(self, point: Point, net: str, heading: Point) -> None:
        if (net, heading) == ("GND", DOWN):
            self._drawing.add(elements.Ground().theta(0).at(point))
            return
        self._drawing.add(elements.Dot(open=True).color(_NET_COLOUR).at(point))
        place = point[0] + heading[0] * 0.2, point[1] + heading[1] * 0.2
        self._text(place, net, heading, _NET_COLOUR)

    def _take(self, name: str) -> Part:
        self._undrawn.remove(name)
        return self._parts[name]

    def _pin(self, point: Point, net: str, heading: Point) -> Point:
        self._pins.append((_snapped(point), net, heading))
        return _snapped(point)

    def _text(self, point: Point, text: str, heading: Point, colour: str = "black") -> None:
        label = elements.Element()
        label.segments.append(SegmentText((0, 0), text, align=_ALIGNMENTS[heading], color=colour))
        self._drawing.add(label.at(point).theta(0))


def _snapped(point: Point) -> Point:
    return round(float(point[0]), 3), round(float(point[1]), 3)


def _heading(start: Point, end: Point) -> Point:
    length = math.dist(start, end)
    return round((end[0] - start[0]) / length), round((end[1] - start[1]) / length)
