"""Random DARC data blocks, read under every layout and every profile, must give no alarm frame."""

import random

import pytest

from bongsu.formats.encoders import fm
from bongsu.formats.multiplex.alarms import AlarmFinder
from bongsu.formats.multiplex.packets import data_blocks
from trials import sized

SHARDS, BLOCKS = sized((1, 40_000), (10, 1_000_000))
BLOCK_S = 4.896 / 190


@pytest.mark.parametrize("shard", range(SHARDS))
def test_random_blocks_give_no_alarm_frame(shard, figures):
    chance, finder = random.Random(shard), AlarmFinder()
    for number in range(BLOCKS):
        assert not finder.feed(chance.randbytes(22), number * BLOCK_S)
    figures(darc_blocks=BLOCKS)

    # It has not gone deaf meanwhile.
    frame = fm.frame(0x11, ["5115000000"], "산불 접근. 해변으로 대피.")
    blocks = enumerate(data_blocks(frame), BLOCKS)
    found = [each for number, block in blocks for each in finder.feed(block, number * BLOCK_S)]
    assert [each.data for each in found] == [frame]
