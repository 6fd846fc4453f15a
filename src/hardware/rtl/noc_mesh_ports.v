// Part of a network from sparelink.
//
// The port that a step takes, at a switch of a mesh that may lack some neighbours.
module noc_mesh_ports #(
    parameter [3:0] SIDES = 4'b1111,    // From bit 0: west, east, south and north.
    parameter CORES       = 1,
    parameter PORTS       = 5
) (
    input  wire [3:0]       step,       // With no step, the packet leaves for a core.
    input  wire             to_spare,   // Of two cores, it is for the one on the spare link.
    output reg  [PORTS-1:0] route
);
    localparam [PORTS-1:0] FIRST = 1;

    integer side, port;
    always @* begin
        route = {PORTS{1'b0}};
        port  = 0;
        for (side = 0; side < 4; side = side + 1)
            if (SIDES[side]) begin
                if (step[side]) route = route | FIRST << port;
                port = port + 1;
            end
        if (step == 4'b0000) route = CORES > 1 && to_spare ? FIRST << port + 1 : FIRST << port;
    end
endmodule
