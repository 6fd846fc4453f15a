// Part of a network from sparelink.
//
// One output of a switch, which merges packets onto its channel. The sources take turns, and each
// keeps the channel from its packet's head to its tail.
module noc_merge #(
    parameter FLIT_BITS = 32,
    parameter SOURCES   = 5,
    parameter [SOURCES-1:0] WIRED = {SOURCES{1'b1}}     // The others cost no area.
) (
    input  wire                             clk,
    input  wire                             clear,
    input  wire [SOURCES-1:0]               request,    // A head flit asks for this channel.
    input  wire [SOURCES-1:0]               in_valid,
    input  wire [SOURCES*(FLIT_BITS+1)-1:0] in_flit,
    input  wire [SOURCES-1:0]               has_room,   // The source's flit would be taken.
    output wire [SOURCES-1:0]               grant,
    output reg                              in_packet,
    output wire [SOURCES-1:0]               owner,      // It has the channel, or had it last.
    output wire                             out_valid,
    output reg  [FLIT_BITS:0]               out_flit
);
    // The sources above the owner.
    reg [SOURCES-1:0] above;
    assign owner = ~above & ~(~above >> 1) & WIRED;

    // Round robin: those sources go first, and the lower of two equals. The order depends on a
    // register alone, so a request passes only two gates.
    wire [SOURCES-1:0] asking = request & WIRED;
    wire [SOURCES-1:0] winner, above_winner, is_last;
    genvar rank;
    generate
        for (rank = 0; rank < SOURCES; rank = rank + 1) begin : arbiter
            localparam [SOURCES-1:0] LOWER = ~({SOURCES{1'b1}} << rank);
            wire [SOURCES-1:0] ahead = above[rank] ? above & LOWER : above | LOWER;
            assign winner[rank]       = asking[rank] && ~|(asking & ahead);
            assign above_winner[rank] = |(winner & LOWER);
            assign is_last[rank]      = in_flit[rank*(FLIT_BITS+1) + FLIT_BITS];
        end
    endgenerate

    assign grant     = in_packet ? owner : winner;
    assign out_valid = in_packet ? |(owner & in_valid) : |asking;

    integer source;
    always @* begin
        out_flit = {(FLIT_BITS + 1){1'b0}};
        for (source = 0; source < SOURCES; source = source + 1)
            if (grant[source]) out_flit = out_flit | in_flit[source*(FLIT_BITS+1) +: FLIT_BITS+1];
    end

    // A packet has a head and at least one more flit, so only an owner's flit can end it.
    always @(posedge clk)
        if (clear) begin
            above     <= {SOURCES{1'b0}};
            in_packet <= 1'b0;
        end else if (in_packet) begin
            in_packet <= ~|(owner & in_valid & has_room & is_last);
        end else if (|asking) begin
            above     <= above_winner;
            in_packet <= 1'b1;
        end
endmodule
