"""The link in real time."""

from luyers_hil.link import LockstepLink as RealtimeLink

__all__ = ["RealtimeLink"]
