// Part of a network from sparelink.
//
// Lets the spare cores, which have the last ids, take over from others. Each has a register with the
// id that it works as, which is its own while it is idle. Senders keep their `tdest`: a packet for a
// core that is replaced gets the spare core's id as its route, which is all that the switches see.
module noc_takeover #(
    parameter CORES        = 16,    // With the spare ones.
    parameter SPARE_CORES  = 2,
    parameter ID_BITS      = 4,
    parameter ADDRESS_BITS = 9
) (
    input  wire                           clk,
    input  wire                           rst_n,
    input  wire                           write,
    input  wire [ADDRESS_BITS-1:0]        address,
    input  wire [ID_BITS-1:0]             data,
    input  wire [CORES-1:0]               is_on,        // Each core has a way into the network.
    output reg  [2**ID_BITS-1:0]          reachable,    // Some core that is on works as this id.
    output wire [SPARE_CORES*ID_BITS-1:0] works_as,
    input  wire [CORES*ID_BITS-1:0]       destinations, // Each core's `tdest`.
    output reg  [CORES*ID_BITS-1:0]       routes
);
    localparam FIRST = CORES - SPARE_CORES;

    wire [SPARE_CORES*ID_BITS-1:0] own_ids;
    genvar index;
    generate
        for (index = 0; index < SPARE_CORES; index = index + 1) begin : spare_cores
            localparam [31:0] OWN_ID = FIRST + index;
            localparam [31:0] WORD   = 1 + CORES + index;
            reg [ID_BITS-1:0] id;
            always @(posedge clk)
                if (!rst_n) id <= OWN_ID[ID_BITS-1:0];
                else if (write && address == WORD[ADDRESS_BITS-1:0]) id <= data;
            assign works_as[index*ID_BITS +: ID_BITS] = id;
            assign own_ids[index*ID_BITS +: ID_BITS]  = OWN_ID[ID_BITS-1:0];
        end
    endgenerate

    always @* begin : reach
        integer spare;
        reachable            = {2**ID_BITS{1'b0}};
        reachable[FIRST-1:0] = is_on[FIRST-1:0];
        for (spare = 0; spare < SPARE_CORES; spare = spare + 1)
            reachable[works_as[spare*ID_BITS +: ID_BITS]] = is_on[FIRST + spare];
    end

    always @* begin : translate
        integer core, spare;
        routes = destinations;
        for (core = 0; core < CORES; core = core + 1)
            for (spare = 0; spare < SPARE_CORES; spare = spare + 1)
                if (destinations[core*ID_BITS +: ID_BITS] == works_as[spare*ID_BITS +: ID_BITS])
                    routes[core*ID_BITS +: ID_BITS] = own_ids[spare*ID_BITS +: ID_BITS];
    end
endmodule
