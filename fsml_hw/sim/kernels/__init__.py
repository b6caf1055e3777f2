"""The compiled code: codewords, noise and decoders for many frames at once."""
