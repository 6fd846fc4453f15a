// Part of a network from sparelink.
//
// A plain switch of a mesh, with XY routing and no recovery. A head flit holds the receiver's row
// and column.
module noc_switch #(
    parameter FLIT_BITS   = 32,
    parameter DEPTH       = 4,
    parameter ROW_BITS    = 2,
    parameter COLUMN_BITS = 2,
    parameter ROW         = 1,
    parameter COLUMN      = 1,
    // The neighbours that it has, from bit 0: west, east, south and north. Its ports are in that
    // order, and then comes the core's.
    parameter [3:0] SIDES = 4'b1111,
    parameter LINKS       = 4,
    parameter CORES       = 1,
    parameter PORTS       = LINKS + CORES,
    parameter [PORTS*PORTS-1:0] TURNS = 25'b01111_10111_11011_10001_10010  // See noc_crossbar.
) (
    input  wire                           clk,
    input  wire                           rst_n,
    input  wire [PORTS-1:0]               in_valid,
    input  wire [PORTS*(FLIT_BITS+1)-1:0] in_flit,
    output wire [PORTS-1:0]               in_ready,
    output wire [PORTS-1:0]               out_valid,
    output wire [PORTS*(FLIT_BITS+1)-1:0] out_flit,
    input  wire [PORTS-1:0]               out_ready
);
    localparam PLACE_BITS = ROW_BITS + COLUMN_BITS;

    wire [PORTS*PLACE_BITS-1:0] heads;
    wire [PORTS*PORTS-1:0]      routes;

    genvar lane;
    generate
        for (lane = 0; lane < PORTS; lane = lane + 1) begin : routing
            wire [3:0] step, unused_toward;
            noc_compass #(
                .ROW_BITS(ROW_BITS), .COLUMN_BITS(COLUMN_BITS), .ROW(ROW), .COLUMN(COLUMN)
            ) compass (
                .place(heads[lane*PLACE_BITS +: PLACE_BITS]), .rows_first(1'b0),
                .toward(unused_toward), .step(step)
            );
            noc_mesh_ports #(.SIDES(SIDES), .CORES(CORES), .PORTS(PORTS)) ports (
                .step(step), .to_spare(1'b0), .route(routes[lane*PORTS +: PORTS])
            );
        end
    endgenerate

    noc_crossbar #(
        .FLIT_BITS(FLIT_BITS), .DEPTH(DEPTH), .LINKS(LINKS), .CORES(CORES),
        .ROUTE_BITS(PLACE_BITS), .TURNS(TURNS)
    ) crossbar (
        .clk(clk), .clear(!rst_n), .in_open({PORTS{1'b1}}), .out_open({PORTS{1'b1}}),
        .in_valid(in_valid), .in_flit(in_flit), .in_ready(in_ready),
        .out_valid(out_valid), .out_flit(out_flit), .out_ready(out_ready),
        .heads(heads), .routes(routes), .new_heads(heads)
    );
endmodule
