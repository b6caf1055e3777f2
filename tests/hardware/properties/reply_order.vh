// Frames are offered in the order of their claims, each once, with its own label and result,
// as soon as it is settled and no sooner. They may be settled in any order.
(* anyconst *) reg [SEAT_BITS:0] watched;
reg  [SEAT_BITS+1:0]   claims, replies;
reg  [LABEL_BITS-1:0]  watched_label;
reg  [RESULT_BITS-1:0] watched_result;
reg                    has_result, was_due;
wire [SEAT_BITS+1:0]   seated       = claims - replies;
wire [SEAT_BITS:0]     watched_turn = watched - oldest;
wire [SEAT_BITS:0]     ticket_turn  = ticket - oldest;
wire [SEAT_BITS-1:0]   watched_seat = watched[SEAT_BITS-1:0];
wire                   is_seated    = watched_turn < seated;

always @(posedge clk) begin
    claims  <= rst ? 0 : claims + claim;
    replies <= rst ? 0 : replies + done;
    was_due <= !rst && is_seated && watched_turn == 0 && has_result && !done;
    if (claim && new_ticket == watched)
        {watched_label, has_result} <= {new_label, 1'b0};
    if (settle && ticket == watched)
        {watched_result, has_result} <= {new_result, 1'b1};
end

genvar n;
for (n = 0; n < SEATS; n = n + 1) begin : turns
    wire [SEAT_BITS:0] own = oldest + n;

    always @* if (!rst && n >= seated)
        assert (settled_laps[own[SEAT_BITS-1:0]] != own[SEAT_BITS]);
end

always @* if (!rst) begin
    assume (has_seat || !claim);
    assume (ready || !done);
    assume (!settle || (ticket_turn < seated && !is_settled));

    assert (new_ticket == claims[SEAT_BITS:0] && oldest == replies[SEAT_BITS:0]);
    assert (seated <= SEATS && has_seat == (seated < SEATS));
    assert (!ready || settled_laps[seat] == oldest[SEAT_BITS]);
    assert (ready || !was_due);
    if (is_seated) begin
        assert ((settled_laps[watched_seat] == watched[SEAT_BITS]) == has_result);
        assert (ticket != watched || is_settled == has_result);
        assert (labels[watched_seat] == watched_label);
        assert (!has_result || results[watched_seat] == watched_result);
        if (ready && watched_turn == 0)
            assert (has_result && label == watched_label && result == watched_result);
    end
end
