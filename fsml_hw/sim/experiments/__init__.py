"""What is simulated, for how long and where, and what is made of the counts."""
