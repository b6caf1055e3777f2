"""The latencies of the RTL, in clocks.

Delay lines in the templates and every predicted clock count come from here. A signal's suffix in
the RTL is its stage, so a change here goes with a change of registers there. Tests hold the sums
to simulation.
"""

TABLE_LATENCY = 1

# exponent_rom: the mode's table, the mother table, a register, and lift.
MOTHER_STAGE = 2 * TABLE_LATENCY
LIFT_STAGE = MOTHER_STAGE + 1
LIFT_LATENCY = 2
ROM_LATENCY = LIFT_STAGE + LIFT_LATENCY

SHIFTER_LATENCY = 3
"""From `size` and `shift` to the result. The data follows them by one clock."""
ROTATION_LATENCY = 2
"""From an exponent to its shift: the column's stored rotation, then the difference."""

# layer_engine, counted from the read address of a block.
SUBTRACT_STAGE = SHIFTER_LATENCY
BUFFER_STAGE = SUBTRACT_STAGE + 1
"""The block's check input enters the buffer at the end of this clock."""
QUEUE_STAGE = BUFFER_STAGE + 3
"""If the block ends its layer, the minima wait in the queue register."""
REPLY_STAGE = QUEUE_STAGE + 1
"""The earliest clock at which that layer's first reply is formed."""
REPLY_TO_READABLE = 2

# Around the engine. The small numbers are states and registers of the control modules.
CONTROL_TO_LOAD = 2 + TABLE_LATENCY
LOAD_TO_FIRST_READ = 2 + TABLE_LATENCY + ROM_LATENCY + ROTATION_LATENCY

# result_unit, counted from the look-up of a block or a column.
RESULT_SUM_STAGE = ROTATION_LATENCY + SHIFTER_LATENCY
CHECK_LATENCY = ROM_LATENCY + RESULT_SUM_STAGE + 4
SEND_LATENCY = RESULT_SUM_STAGE + 3

# encoder_engine, counted from the address of a step's source.
EXPONENT_TO_SOURCE = 1
ENCODER_ADD_STAGE = 1 + SHIFTER_LATENCY
ENCODER_STORE_STAGE = ENCODER_ADD_STAGE + 1
STORE_TO_READ = ENCODER_STORE_STAGE + 1
"""From a step that stores until one that may read its result."""
ENCODER_OVERHEAD = 3 + TABLE_LATENCY + ROM_LATENCY + EXPONENT_TO_SOURCE + ENCODER_STORE_STAGE
"""From one frame's start to the next one's, beyond its steps."""
