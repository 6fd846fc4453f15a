// Part of a network from sparelink.
//
// One input's buffer. It shows its oldest flit, and also the next head flit to leave, so that a
// packet is routed while the tail of the one before is still crossing the switch.
module noc_buffer #(
    parameter FLIT_BITS  = 32,
    parameter DEPTH      = 4,
    parameter ROUTE_BITS = 4    // The low bits of a head flit, which say where it goes.
) (
    input  wire                  clk,
    input  wire                  clear,
    // The top bit of a flit marks a packet's last one.
    input  wire                  in_valid,
    input  wire [FLIT_BITS:0]    in_flit,
    output wire                  in_ready,
    output wire                  out_valid,
    output reg  [FLIT_BITS:0]    out_flit,
    output reg                   at_head,       // The oldest flit starts a packet.
    input  wire                  pop,
    input  wire                  body_has_room, // As `pop` for a flit behind a head, and sooner.
    output reg  [ROUTE_BITS-1:0] next_head,
    // That head is the oldest flit in the next cycle, unless it leaves in this one.
    output wire                  head_is_next
);
    localparam WIDTH = FLIT_BITS + 1;
    localparam [DEPTH-1:0] FIRST_SLOT = 1;

    // A pointer has one bit for each slot, so that the wide selects come straight from registers.
    reg [DEPTH-1:0] oldest;
    reg [DEPTH-1:0] free;       // The slot to fill next, and none if all are full.
    reg [DEPTH-1:0] routed;     // The oldest slot if that has a head, and else the second.

    wire [DEPTH-1:0] second    = oldest << 1 | oldest >> DEPTH - 1;
    wire [DEPTH-1:0] next_free = free << 1 | free >> DEPTH - 1;
    wire [DEPTH-1:0] third     = second << 1 | second >> DEPTH - 1;
    wire is_last    = out_flit[FLIT_BITS];
    wire has_second = DEPTH > 1 && ~|(free & second);

    assign in_ready  = |free;
    assign out_valid = ~|(free & oldest);
    assign head_is_next = out_valid && (at_head || body_has_room && is_last && has_second);

    // The free slot is written in every cycle, whether or not a flit arrives.
    reg [DEPTH*WIDTH-1:0] slots;
    integer written, read;
    always @(posedge clk)
        for (written = 0; written < DEPTH; written = written + 1)
            if (free[written]) slots[written*WIDTH +: WIDTH] <= in_flit;

    always @* begin
        out_flit  = {WIDTH{1'b0}};
        next_head = {ROUTE_BITS{1'b0}};
        for (read = 0; read < DEPTH; read = read + 1) begin
            if (oldest[read]) out_flit = out_flit | slots[read*WIDTH +: WIDTH];
            if (routed[read]) next_head = next_head | slots[read*WIDTH +: ROUTE_BITS];
        end
    end

    always @(posedge clk)
        if (clear) begin
            oldest  <= FIRST_SLOT;
            free    <= FIRST_SLOT;
            routed  <= FIRST_SLOT;
            at_head <= 1'b1;
        end else begin
            if (!in_ready) free <= pop ? oldest : free;
            else if (in_valid) free <= pop ? next_free : next_free & ~oldest;
            if (pop) begin
                oldest  <= second;
                routed  <= is_last ? second : third;
                at_head <= is_last;
            end
        end
endmodule
