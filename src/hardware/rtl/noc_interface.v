// Part of a network from sparelink.
//
// A core's network interface, between two AXI4-Stream ports and its ways into the network: its own
// switch, and perhaps a spare link. A packet of N beats travels as a head flit and N more. The head
// holds the routing fields, and above them the sender's id.
module noc_interface #(
    parameter BEAT_BITS  = 32,
    parameter FLIT_BITS  = 32,  // A beat's or a head's width, whichever is more.
    parameter ID_BITS    = 4,
    parameter ROUTE_BITS = 4,
    parameter WAYS       = 2
) (
    input  wire                          clk,
    input  wire                          rst_n,
    input  wire                          hold,      // The network is being emptied.
    input  wire [ID_BITS-1:0]            id,        // The sender's, which its packets carry.
    input  wire [WAYS-1:0]               way,       // One bit for the way in use, or none.
    input  wire [2**ID_BITS-1:0]         reachable, // A packet for any other id is discarded.
    input  wire [ROUTE_BITS-1:0]         route,     // The routing fields for `send_tdest`.

    input  wire                          send_tvalid,
    output wire                          send_tready,
    input  wire [BEAT_BITS-1:0]          send_tdata,
    input  wire                          send_tlast,
    input  wire [ID_BITS-1:0]            send_tdest,

    output wire                          receive_tvalid,
    input  wire                          receive_tready,
    output wire [BEAT_BITS-1:0]          receive_tdata,
    output wire                          receive_tlast,
    output reg  [ID_BITS-1:0]            receive_tid,
    output wire                          receive_tuser, // This last beat ends a packet that was cut.

    output wire [WAYS-1:0]               out_valid,
    output wire [WAYS*(FLIT_BITS+1)-1:0] out_flit,
    input  wire [WAYS-1:0]               out_ready,
    input  wire [WAYS-1:0]               in_valid,
    input  wire [WAYS*(FLIT_BITS+1)-1:0] in_flit,
    output wire [WAYS-1:0]               in_ready
);
    localparam WIDTH = FLIT_BITS + 1;

    // Sending. The first beat waits while the head goes ahead of it.
    reg sending, discarding;

    wire starts   = send_tvalid && !sending && !discarding && !hold;
    wire can_send = |way && reachable[send_tdest] && send_tdest != id;
    wire has_room = |(out_ready & way);
    wire ends     = send_tvalid && send_tready && send_tlast;

    reg [WIDTH-1:0] sent;
    always @* begin
        sent                = {WIDTH{1'b0}};
        sent[BEAT_BITS-1:0] = send_tdata;
        sent[FLIT_BITS]     = sending && send_tlast;
        if (!sending) sent[ROUTE_BITS+ID_BITS-1:0] = {id, route};
    end

    assign out_valid   = way & {WAYS{sending ? send_tvalid : starts && can_send}};
    assign out_flit    = {WAYS{sent}};
    assign send_tready = discarding || sending && has_room;

    always @(posedge clk)
        if (!rst_n || ends) begin
            sending    <= 1'b0;
            discarding <= 1'b0;
        end else if (hold && sending || starts && !can_send) begin
            sending    <= 1'b0;
            discarding <= 1'b1;
        end else if (starts && has_room) begin
            sending    <= 1'b1;
        end

    // Receiving. If a hold cuts a packet of which the core has taken a part, one more beat ends it.
    reg receiving, has_begun, closing;

    wire             arrives  = |(in_valid & way) && !hold;
    wire [WIDTH-1:0] received = way[0] ? in_flit[WIDTH-1:0] : in_flit[WAYS*WIDTH-1 -: WIDTH];
    wire             is_ready = !closing && (!receiving || receive_tready);

    assign in_ready       = {WAYS{is_ready}};
    assign receive_tvalid = closing || receiving && arrives;
    assign receive_tdata  = received[BEAT_BITS-1:0];
    assign receive_tlast  = closing || received[FLIT_BITS];
    assign receive_tuser  = closing;

    always @(posedge clk) begin
        if (!rst_n || hold) begin
            receiving <= 1'b0;
            has_begun <= 1'b0;
        end else if (arrives && is_ready) begin
            receiving <= !received[FLIT_BITS];
            has_begun <= !received[FLIT_BITS] && receiving;
        end

        if (rst_n && hold && has_begun) closing <= 1'b1;
        else if (!rst_n || receive_tready) closing <= 1'b0;

        if (!receiving && !closing) receive_tid <= received[ROUTE_BITS +: ID_BITS];
    end
endmodule
