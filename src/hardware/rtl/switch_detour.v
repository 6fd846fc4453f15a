// Part of a network from sparelink.
//
// A switch of a mesh that routes XY, and steers round one dead neighbour (Refan et al. 2008).
//
// From bit 0, a head flit holds these fields. A place is a row and then a column.
//   DST    the place that it heads for
//   FSN    the place of the faulty switch that it is steered round, and above that whether it is
//   CR     whether it goes YX
//   spare  whether it leaves by a spare link
//   up, left   the sides that its flow takes where both are as short
// A packet that cannot be steered goes straight on into the closed port, which discards it.
module noc_switch #(
    parameter FLIT_BITS   = 32,
    parameter DEPTH       = 4,
    parameter ROW_BITS    = 2,
    parameter COLUMN_BITS = 2,
    parameter ROW         = 1,
    parameter COLUMN      = 1,
    parameter PLACE_BITS  = ROW_BITS + COLUMN_BITS,
    // The neighbours that it has, from bit 0: west, east, south and north. Its ports are in that
    // order. Then come its own core, and the core whose spare link ends here.
    parameter [3:0] SIDES = 4'b1111,
    parameter LINKS       = 4,
    parameter CORES       = 2,
    // The neighbours whose cores have spare links, and the places where those end.
    parameter [3:0] HAS_ALTERNATE = 4'b1111,
    parameter [4*PLACE_BITS-1:0] ALTERNATES = 16'h2d75,
    parameter PORTS       = LINKS + CORES,
    parameter LANES       = LINKS + (CORES > 0 ? 1 : 0),
    parameter [LANES*LANES-1:0] TURNS = 25'b11111_10111_11011_11111_11111  // See noc_crossbar.
) (
    input  wire                           clk,
    input  wire                           rst_n,
    input  wire                           hold,             // Empties the switch.
    input  wire [3:0]                     dead_neighbours,  // Their fault flags, as in SIDES.
    input  wire [PORTS-1:0]               in_open,
    input  wire [PORTS-1:0]               out_open,
    input  wire [PORTS-1:0]               in_valid,
    input  wire [PORTS*(FLIT_BITS+1)-1:0] in_flit,
    output wire [PORTS-1:0]               in_ready,
    output wire [PORTS-1:0]               out_valid,
    output wire [PORTS*(FLIT_BITS+1)-1:0] out_flit,
    input  wire [PORTS-1:0]               out_ready
);
    localparam ROUTE_BITS = 2 * PLACE_BITS + 5;
    localparam HERE = ROW * 2 ** COLUMN_BITS + COLUMN;
    localparam [31:0] WEST = HERE - 1, SOUTH = HERE + 2 ** COLUMN_BITS;
    localparam [31:0] EAST = HERE + 1, NORTH = HERE - 2 ** COLUMN_BITS;
    localparam [4*PLACE_BITS-1:0] NEIGHBOURS = {
        NORTH[PLACE_BITS-1:0], SOUTH[PLACE_BITS-1:0], EAST[PLACE_BITS-1:0], WEST[PLACE_BITS-1:0]
    };

    // The place that `places` has for the one side in `side`.
    function [PLACE_BITS-1:0] on_side(input [4*PLACE_BITS-1:0] places, input [3:0] side);
        on_side = places[0*PLACE_BITS +: PLACE_BITS] & {PLACE_BITS{side[0]}}
                | places[1*PLACE_BITS +: PLACE_BITS] & {PLACE_BITS{side[1]}}
                | places[2*PLACE_BITS +: PLACE_BITS] & {PLACE_BITS{side[2]}}
                | places[3*PLACE_BITS +: PLACE_BITS] & {PLACE_BITS{side[3]}};
    endfunction

    // One of two opposite sides: that of the goal, else the preferred one if the mesh has both.
    function [1:0] aside(input [1:0] toward, input [1:0] present, input [1:0] preferred);
        aside = |toward ? toward : &present ? preferred : present;
    endfunction

    wire [LANES*ROUTE_BITS-1:0] heads, new_heads;
    wire [LANES*PORTS-1:0]      routes;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : routing
            wire [PLACE_BITS-1:0] dst, fsn;
            wire                  has_fsn, cr, spare, up, left;
            assign {left, up, spare, cr, has_fsn, fsn, dst} = heads[lane*ROUTE_BITS +: ROUTE_BITS];

            wire [3:0] usual, unused_toward;
            noc_compass #(
                .ROW_BITS(ROW_BITS), .COLUMN_BITS(COLUMN_BITS), .ROW(ROW), .COLUMN(COLUMN)
            ) to_receiver (.place(dst), .rows_first(cr), .toward(unused_toward), .step(usual));

            // A packet is steered round one switch only, though it may meet that one twice.
            wire [PLACE_BITS-1:0] next = on_side(NEIGHBOURS, usual & SIDES);
            wire is_blocked = |(usual & dead_neighbours) && (!has_fsn || fsn == next);
            wire is_moved   = is_blocked && dst == next && |(usual & HAS_ALTERNATE);
            wire [PLACE_BITS-1:0] goal = is_moved ? on_side(ALTERNATES, usual & HAS_ALTERNATE) : dst;

            wire [3:0] toward, onward;
            noc_compass #(
                .ROW_BITS(ROW_BITS), .COLUMN_BITS(COLUMN_BITS), .ROW(ROW), .COLUMN(COLUMN)
            ) to_goal (.place(goal), .rows_first(cr), .toward(toward), .step(onward));

            wire       in_row = |usual[1:0];
            wire [3:0] round  = in_row ? {aside(toward[3:2], SIDES[3:2], {up, !up}), 2'b00}
                                       : {2'b00, aside(toward[1:0], SIDES[1:0], {!left, left})};
            wire steps_aside = is_blocked && (is_moved ? |(onward & usual) : dst != next) && |round;

            noc_mesh_ports #(.SIDES(SIDES), .CORES(CORES), .PORTS(PORTS)) ports (
                .step(steps_aside ? round : onward), .to_spare(spare || is_moved),
                .route(routes[lane*PORTS +: PORTS])
            );
            // XY would send the packet straight back into a blocked column.
            assign new_heads[lane*ROUTE_BITS +: ROUTE_BITS] = {
                left, up, spare || is_moved, cr || steps_aside && !in_row,
                has_fsn || is_blocked, has_fsn ? fsn : next, goal
            };
        end
    endgenerate

    noc_crossbar #(
        .FLIT_BITS(FLIT_BITS), .DEPTH(DEPTH), .LINKS(LINKS), .CORES(CORES),
        .ROUTE_BITS(ROUTE_BITS), .REWRITES(1), .TURNS(TURNS)
    ) crossbar (
        .clk(clk), .clear(!rst_n || hold), .in_open(in_open), .out_open(out_open),
        .in_valid(in_valid), .in_flit(in_flit), .in_ready(in_ready),
        .out_valid(out_valid), .out_flit(out_flit), .out_ready(out_ready),
        .heads(heads), .routes(routes), .new_heads(new_heads)
    );
endmodule
