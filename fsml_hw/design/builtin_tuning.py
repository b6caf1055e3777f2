"""The gain, factor and offset of built-ins that the defaults for 6-bit LLRs do not suit."""

TUNING: dict[str, tuple[float, float, int]] = {}
