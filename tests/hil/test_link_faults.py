"""What each fault does to the frames on a wire."""

import pytest

from luyers_hil.link.wire import LinkFault, Wire


def carried(fault, frames=(b"A", b"B", b"C", b"D"), seed="1"):
    wire = Wire(seed)
    wire.faults.append(fault)
    return [bytes(wire.carry(bytearray(frame))) for frame in frames]


@pytest.mark.parametrize(
    ("fault", "arrivals"),
    [
        (LinkFault("link_cut"), [b"", b"", b"", b""]),
        (LinkFault("frames_duplicated"), [b"AA", b"BB", b"CC", b"DD"]),
        (LinkFault("frames_delayed", delay_periods=2), [b"", b"", b"A", b"B"]),
        (LinkFault("frames_reordered"), [b"", b"BA", b"", b"DC"]),
    ],
)
def test_the_order_of_arrival(fault, arrivals):
    assert carried(fault) == arrivals


@pytest.mark.parametrize("kind", ["frames_dropped", "link_noise"])
def test_the_stated_share_is_hit_and_a_seed_repeats(kind):
    frames = [bytes(range(0x80, 0xA0))] * 4000
    arrivals = carried(LinkFault(kind, 0.25), frames)
    assert 1 - arrivals.count(frames[0]) / 4000 == pytest.approx(0.25, abs=0.03)
    assert b"\x03" not in b"".join(arrivals)
    assert arrivals == carried(LinkFault(kind, 0.25), frames) != carried(LinkFault(kind, 0.25), frames, "2")
