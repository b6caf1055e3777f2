// Feeds the beats in beats.hex to toy_encoder, and prints each beat that comes out.
`timescale 1ns / 1ps
module encoder_bench #(parameter WIDTH = 8, BEATS = 1, FRAMES = 1);
    reg               clk = 0, rst = 1;
    reg  [WIDTH+32:0] beats [0:BEATS-1];  // {tlast, tuser, tdata}
    integer           sent = 0, frames = 0;
    wire [WIDTH+32:0] beat = beats[sent];
    wire [WIDTH-1:0]  data;
    wire              ready, valid, last;

    toy_encoder encoder (
        .clk(clk), .rst(rst), .s_axis_tdata(beat[WIDTH-1:0]), .s_axis_tuser(beat[WIDTH +: 32]),
        .s_axis_tlast(beat[WIDTH+32]), .s_axis_tid(8'd0), .s_axis_tvalid(sent < BEATS),
        .s_axis_tready(ready), .m_axis_tdata(data), .m_axis_tlast(last), .m_axis_tvalid(valid),
        .m_axis_tready(1'b1)
    );

    always #5 clk = !clk;

    initial begin
        $readmemh("beats.hex", beats);
        #20 rst = 0;
        #1000000 $finish;
    end

    always @(posedge clk) if (!rst) begin
        sent <= sent + (ready && sent < BEATS);
        if (valid) $display("beat %b", data);
        frames <= frames + (valid && last);
        if (frames == FRAMES) $finish;
    end
endmodule
