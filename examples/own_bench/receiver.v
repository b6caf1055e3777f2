// Stands for a team's own top level, with its own port names.
`timescale 1ns / 1ps

module receiver (
    input  wire         aclk,
    input  wire         aresetn,
    input  wire [127:0] llr_tdata,
    input  wire [15:0]  llr_tkeep,
    input  wire [31:0]  llr_tuser,
    input  wire [7:0]   llr_tid,
    input  wire         llr_tlast,
    input  wire         llr_tvalid,
    output wire         llr_tready,
    output wire [15:0]  bits_tdata,
    output wire [1:0]   bits_tkeep,
    output wire [15:0]  bits_tuser,
    output wire [7:0]   bits_tid,
    output wire         bits_tlast,
    output wire         bits_tvalid,
    input  wire         bits_tready
);
    assign bits_tkeep = 2'b11;

    ccsds_tc_n128_decoder decoder (
        .clk(aclk), .rst(!aresetn),
        .s_axis_tdata(llr_tdata), .s_axis_tuser(llr_tuser), .s_axis_tid(llr_tid),
        .s_axis_tlast(llr_tlast), .s_axis_tvalid(llr_tvalid && &llr_tkeep), .s_axis_tready(llr_tready),
        .m_axis_tdata(bits_tdata), .m_axis_tuser(bits_tuser), .m_axis_tid(bits_tid),
        .m_axis_tlast(bits_tlast), .m_axis_tvalid(bits_tvalid), .m_axis_tready(bits_tready)
    );
endmodule
