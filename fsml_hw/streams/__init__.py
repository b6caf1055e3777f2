"""What the cores' ports carry: control and status words, beats and packets."""
