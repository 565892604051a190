"""The simulated display as a picture."""

from PIL import Image

_INK, _GLASS = (190, 230, 255), (8, 12, 20)
_BORDER = 3


def screen_bitmap(pixels: str) -> Image.Image:
    """128x64, one bit deep, from the `pixels` of Simulator.look."""
    memory = bytes.fromhex(pixels)
    image = Image.new("1", (128, 64))
    image.putdata([memory[y // 8 * 128 + x] >> y % 8 & 1 for y in range(64) for x in range(128)])
    return image


def screen_picture(pixels: str, scale: int = 3) -> Image.Image:
    picture = Image.new("RGB", (128 + 2 * _BORDER, 64 + 2 * _BORDER), _GLASS)
    picture.paste(_INK, (_BORDER, _BORDER), screen_bitmap(pixels))
    return picture.resize(
        (picture.width * scale, picture.height * scale), Image.Resampling.NEAREST
    )
