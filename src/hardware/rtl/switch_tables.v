// Part of a network from sparelink.
//
// A switch that routes by tables, on any network. A head flit holds the receiver's id.
//
// Its registers start with a bit for each port that is open, and the tables follow. A packet for
// a core whose port is open here leaves by that port, and a table chooses a link for any other. An
// entry counts the links from 0. In the table of a link's own input it skips that link, since no
// packet turns back.
module noc_switch #(
    parameter FLIT_BITS    = 32,
    parameter DEPTH        = 4,
    parameter ID_BITS      = 4,
    parameter DESTINATIONS = 16,
    parameter BY_INPUT     = 1,     // A table for each link and one for the cores, or one for all.
    parameter ADDRESS_BITS = 9,     // An address counts words: the block, and then the word in it.
    parameter WORD_BITS    = 4,
    parameter BLOCK        = 6,
    parameter OPEN_WORDS   = 1,     // The words that the open ports take.
    // The ports: the links, then the switch's own cores, then the cores whose spare links end here.
    parameter LINKS        = 4,
    parameter OWN_CORES    = 1,
    parameter SPARE_CORES  = 1,
    parameter CORES        = OWN_CORES + SPARE_CORES,
    parameter [(CORES > 0 ? CORES : 1)*ID_BITS-1:0] IDS = 0,    // Theirs, from the lowest bits on.
    parameter PORTS        = LINKS + CORES,
    parameter CORE_LANES   = OWN_CORES > SPARE_CORES ? OWN_CORES : SPARE_CORES,
    parameter LANES        = LINKS + CORE_LANES,
    parameter TABLES       = BY_INPUT != 0 ? LINKS + (CORES > 0 ? 1 : 0) : 1,
    parameter [PORTS-1:0] CREDITED = 0,     // See noc_crossbar.
    parameter [LANES*LANES-1:0] TURNS = 25'b11111_10111_11011_11101_11110,  // See noc_crossbar.
    parameter [TABLES*4*DESTINATIONS-1:0] AT_RESET = 0
) (
    input  wire                           clk,
    input  wire                           rst_n,
    input  wire                           hold,     // Empties the switch, and keeps its registers.
    input  wire                           write,
    input  wire [ADDRESS_BITS-1:0]        address,
    input  wire [31:0]                    data,
    input  wire [PORTS-1:0]               in_valid,
    input  wire [PORTS*(FLIT_BITS+1)-1:0] in_flit,
    output wire [PORTS-1:0]               in_ready,
    output wire [PORTS-1:0]               out_valid,
    output wire [PORTS*(FLIT_BITS+1)-1:0] out_flit,
    input  wire [PORTS-1:0]               out_ready
);
    localparam TABLE_WORDS = (DESTINATIONS + 7) / 8;
    localparam TABLE_BITS  = 4 * DESTINATIONS;
    localparam LINK_BITS   = LINKS > 0 ? LINKS : 1;
    localparam [31:0] OWN_BLOCK = BLOCK;

    // The packets for the switch's own cores always leave here, so those need no entry.
    function [TABLE_BITS-1:0] own_entries(input integer count);
        integer core;
        begin
            own_entries = 0;
            for (core = 0; core < count; core = core + 1)
                own_entries[4*IDS[core*ID_BITS +: ID_BITS] +: 4] = 4'hf;
        end
    endfunction
    localparam [TABLE_BITS-1:0] UNUSED = own_entries(OWN_CORES);

    wire [WORD_BITS-1:0] word = address[WORD_BITS-1:0];
    wire is_written = write && address[ADDRESS_BITS-1:WORD_BITS] == OWN_BLOCK[ADDRESS_BITS-WORD_BITS-1:0];

    wire [PORTS-1:0]           open;
    wire [LANES*ID_BITS-1:0]   heads;
    wire [LANES*LINK_BITS-1:0] links;   // For each lane, one bit for the link that its table chose.
    wire [LANES*PORTS-1:0]     routes;
    wire                       unused_bits = &{data, links, heads};

    genvar port, lane;
    generate
        for (port = 0; port < PORTS; port = port + 1) begin : ports
            localparam [31:0] WORD = port / 32;
            reg is_open;
            always @(posedge clk)
                if (!rst_n) is_open <= port < LINKS + OWN_CORES;
                else if (is_written && word == WORD[WORD_BITS-1:0]) is_open <= data[port % 32];
            assign open[port] = is_open;
        end

        if (LINKS <= 1) begin : one_link
            assign links = {LANES{1'b1}};
        end else if (BY_INPUT == 0) begin : by_destination
            noc_table #(
                .DESTINATIONS(DESTINATIONS), .ID_BITS(ID_BITS), .CHOICES(LINKS), .READERS(LANES),
                .WORD_BITS(WORD_BITS), .FIRST_WORD(OPEN_WORDS), .UNUSED(UNUSED),
                .AT_RESET(AT_RESET[TABLE_BITS-1:0])
            ) choosing (
                .clk(clk), .rst_n(rst_n), .write(is_written), .word(word), .data(data),
                .destinations(heads), .choices(links)
            );
        end else begin : by_input
            for (lane = 0; lane < TABLES; lane = lane + 1) begin : tables
                localparam CHOICES = lane < LINKS ? LINKS - 1 : LINKS;
                localparam READERS = lane < LINKS ? 1 : CORE_LANES;
                wire [READERS*CHOICES-1:0] choice;
                if (CHOICES == 1) begin : straight_on
                    assign choice = 1'b1;
                end else begin : chosen
                    noc_table #(
                        .DESTINATIONS(DESTINATIONS), .ID_BITS(ID_BITS), .CHOICES(CHOICES), .READERS(READERS),
                        .WORD_BITS(WORD_BITS), .FIRST_WORD(OPEN_WORDS + lane * TABLE_WORDS),
                        .UNUSED(UNUSED), .AT_RESET(AT_RESET[lane*TABLE_BITS +: TABLE_BITS])
                    ) choosing (
                        .clk(clk), .rst_n(rst_n), .write(is_written), .word(word), .data(data),
                        .destinations(heads[lane*ID_BITS +: READERS*ID_BITS]), .choices(choice)
                    );
                end
                if (lane == LINKS) begin : from_cores
                    assign links[lane*LINKS +: READERS*LINKS] = choice;
                end else begin : from_link
                    for (port = 0; port < LINKS; port = port + 1) begin : outputs
                        if (port == lane) begin : back
                            assign links[lane*LINKS + port] = 1'b0;
                        end else begin : onward
                            assign links[lane*LINKS + port] = choice[port < lane ? port : port - 1];
                        end
                    end
                end
            end
        end

        for (lane = 0; lane < LANES; lane = lane + 1) begin : routing
            wire [PORTS-1:0] to_core;
            for (port = 0; port < PORTS; port = port + 1) begin : outputs
                if (port < LINKS) begin : link
                    assign to_core[port]             = 1'b0;
                    assign routes[lane*PORTS + port] = links[lane*LINKS + port] && ~|to_core;
                end else begin : core
                    assign to_core[port] = (port < LINKS + OWN_CORES || open[port])
                        && heads[lane*ID_BITS +: ID_BITS] == IDS[(port-LINKS)*ID_BITS +: ID_BITS];
                    assign routes[lane*PORTS + port] = to_core[port];
                end
            end
        end
    endgenerate

    noc_crossbar #(
        .FLIT_BITS(FLIT_BITS), .DEPTH(DEPTH), .LINKS(LINKS), .CORES(CORES),
        .ROUTE_BITS(ID_BITS), .CORE_LANES(CORE_LANES), .CREDITED(CREDITED), .TURNS(TURNS)
    ) crossbar (
        .clk(clk), .clear(!rst_n || hold), .in_open(open), .out_open(open),
        .in_valid(in_valid), .in_flit(in_flit), .in_ready(in_ready),
        .out_valid(out_valid), .out_flit(out_flit), .out_ready(out_ready),
        .heads(heads), .routes(routes), .new_heads(heads)
    );
endmodule
