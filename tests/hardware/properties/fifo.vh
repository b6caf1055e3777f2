// The n-th word in is the n-th word out, for any n, and a word waits no more than two clocks.
(* anyconst *) reg [ADDRESS_BITS:0] watched;
reg  [ADDRESS_BITS:0] words_in, words_out;
reg  [WIDTH-1:0]      watched_word;
reg                   was_waiting;
wire [ADDRESS_BITS:0] held  = words_in - words_out;
wire [ADDRESS_BITS:0] ahead = watched - words_out;

always @(posedge clk) begin
    words_in    <= rst ? 0 : words_in + write;
    words_out   <= rst ? 0 : words_out + (valid && ready);
    was_waiting <= !rst && held != 0 && !valid;
    if (write && words_in == watched)
        watched_word <= write_data;
end

always @* if (!rst) begin
`ifdef TOP_fifo
    assume (!(write && &stored));
`endif
    assert (!(write && &stored));
    assert (write_address == words_in[ADDRESS_BITS-1:0]);
    assert (held == stored + valid);
    assert (valid || !was_waiting);
    if (ahead < held)
        assert ((valid && ahead == 0 ? data : words[watched[ADDRESS_BITS-1:0]]) == watched_word);
end
