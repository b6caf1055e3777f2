"""Payloads of any length: CRCs, segmentation, and which codeword bits are known and sent."""
