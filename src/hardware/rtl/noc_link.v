// Part of a network from sparelink.
//
// One direction of a link that takes several cycles: a pipeline of flits forward, and one of credits
// back. Its stages never stall. It takes a flit only while the buffer ahead is sure to have a slot
// for it, so it carries one in every cycle only if that buffer has 2 x STAGES + 2 slots or more.
module noc_link #(
    parameter FLIT_BITS = 32,
    parameter DEPTH     = 4,    // Of the buffer ahead.
    parameter STAGES    = 1     // The link's cycles beyond the first.
) (
    input  wire               clk,
    // It must empty the buffer ahead too. That makes up for any credits that a fault has lost.
    input  wire               clear,
    input  wire               in_valid,
    input  wire [FLIT_BITS:0] in_flit,
    output wire               in_ready,
    output wire               out_valid,
    output wire [FLIT_BITS:0] out_flit,
    input  wire               out_credit    // A flit left the buffer ahead in the last cycle.
);
    localparam WIDTH = FLIT_BITS + 1;
    localparam BITS  = $clog2(DEPTH + 1);
    localparam [31:0] SLOTS = DEPTH;
    localparam [BITS-1:0] ONE = 1;

    reg [STAGES*WIDTH-1:0] flits;
    reg [STAGES-1:0]       valids, returns;
    reg [BITS-1:0]         credits;

    // The first stage of the credits is a register of the switch ahead.
    wire [STAGES:0] returning = {returns, out_credit};
    wire takes   = in_valid && in_ready;
    wire regains = returning[STAGES-1];
    wire unused_stage = returning[STAGES];

    assign in_ready  = |credits;
    assign out_valid = valids[STAGES-1];
    assign out_flit  = flits[(STAGES-1)*WIDTH +: WIDTH];

    always @(posedge clk) begin
        flits            <= flits << WIDTH;
        flits[WIDTH-1:0] <= in_flit;
        if (clear) begin
            valids  <= {STAGES{1'b0}};
            returns <= {STAGES{1'b0}};
            credits <= SLOTS[BITS-1:0];
        end else begin
            valids    <= valids << 1;
            valids[0] <= takes;
            returns   <= returning[STAGES-1:0];
            if (takes != regains) credits <= credits + (takes ? {BITS{1'b1}} : ONE);
        end
    end
endmodule
