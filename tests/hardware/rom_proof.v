// `ok` is low if the two ROM forms answer a valid request differently.
module proof #(parameter MODES = 1, BLOCKS = 1, SIZE_BITS = 1, COLUMN_BITS = 1) (
    input  wire        clk,
    input  wire [15:0] mode,
    input  wire [15:0] block,
    output wire        ok
);
    wire [SIZE_BITS-1:0]   exponent_a, exponent_b, size_a, size_b;
    wire [COLUMN_BITS-1:0] column_a, column_b;
    wire                   row_end_a, row_end_b;
    reg  [4:0]             valid;

    computed_exponent_rom a (clk, mode, block, exponent_a, size_a, column_a, row_end_a);
    expanded_exponent_rom b (clk, mode, block, exponent_b, size_b, column_b, row_end_b);

    always @(posedge clk)
        valid <= {valid[3:0], mode < MODES && block < BLOCKS};

    assign ok = !valid[4]
        || {exponent_a, size_a, column_a, row_end_a} == {exponent_b, size_b, column_b, row_end_b};
endmodule
