// `ok` is low if any lane in use differs from a rotation written the obvious way.
module proof #(parameter LANES = 1, SIZE_BITS = 1, WIDTH = 1, GROUP = 1) (
    input  wire                   clk,
    input  wire [SIZE_BITS-1:0]   size,
    input  wire [SIZE_BITS-1:0]   shift,
    input  wire [LANES*WIDTH-1:0] in,
    output reg                    ok
);
    reg  [SIZE_BITS-1:0]   size_1, size_2, size_3, shift_1, shift_2, shift_3;
    reg  [LANES*WIDTH-1:0] in_2, in_3;
    reg  [SIZE_BITS:0]     from;
    wire [LANES*WIDTH-1:0] out;
    integer i;

    toy_shifter #(.WIDTH(WIDTH)) shifter (.clk(clk), .size(size), .shift(shift), .in(in), .out(out));

    always @(posedge clk) begin
        {size_3, size_2, size_1}    <= {size_2, size_1, size};
        {shift_3, shift_2, shift_1} <= {shift_2, shift_1, shift};
        {in_3, in_2}                <= {in_2, in};
    end

    always @* begin
        ok = 1;
        for (i = 0; i < LANES; i = i + 1) begin
            from = i + shift_3 < size_3 ? i + shift_3 : i + shift_3 - size_3;
            if (i < size_3 && out[i*WIDTH +: WIDTH] != in_3[from*WIDTH +: WIDTH])
                ok = 0;
        end
        if (size_3 > LANES || size_3 % GROUP != 0 || shift_3 >= size_3)
            ok = 1;
    end
endmodule
