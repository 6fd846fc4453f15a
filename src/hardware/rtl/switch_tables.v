// Part of a network from sparelink.
//
// A switch that routes by tables, on any network. A head flit holds the receiver's id.
//
// Word 0 of its registers has a bit for each port that is open, and the tables follow. A packet for
// a core whose port is open here leaves by that port, and a table chooses a link for any other. An
// entry counts the links from 0. In the table of a link's own input it skips that link, since no
// packet turns back.
module noc_switch #(
    parameter FLIT_BITS    = 32,
    parameter DEPTH        = 4,
    parameter ID_BITS      = 4,
    parameter DESTINATIONS = 16,
    parameter BY_INPUT     = 1,     // A table for each lane, or one for the whole switch.
    parameter ADDRESS_BITS = 9,     // An address counts words: the block, and then the word in it.
    parameter WORD_BITS    = 4,
    parameter BLOCK        = 6,
    // The ports: the links, then the switch's own core, then the core whose spare link ends here.
    parameter LINKS        = 4,
    parameter OWN_CORE     = 5,     // Each core's id, or -1 for none.
    parameter SPARE_CORE   = 4,
    parameter CORES        = (OWN_CORE >= 0 ? 1 : 0) + (SPARE_CORE >= 0 ? 1 : 0),
    parameter PORTS        = LINKS + CORES,
    parameter LANES        = LINKS + (CORES > 0 ? 1 : 0),
    parameter TABLES       = BY_INPUT != 0 ? LANES : 1,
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
    localparam [31:0] OWN_BLOCK = BLOCK, OWN_ID = OWN_CORE, SPARE_ID = SPARE_CORE;
    localparam [PORTS-1:0] FIRST      = 1;
    localparam [PORTS-1:0] OWN_PORT   = OWN_CORE >= 0 ? FIRST << LINKS : 0;
    localparam [PORTS-1:0] SPARE_PORT = SPARE_CORE >= 0 ? FIRST << PORTS - 1 : 0;

    wire [WORD_BITS-1:0] word = address[WORD_BITS-1:0];
    wire is_written = write && address[ADDRESS_BITS-1:WORD_BITS] == OWN_BLOCK[ADDRESS_BITS-WORD_BITS-1:0];
    wire unused_data = &data;

    reg [PORTS-1:0] open;
    always @(posedge clk)
        if (!rst_n) open <= ~SPARE_PORT;
        else if (is_written && word == {WORD_BITS{1'b0}}) open <= data[PORTS-1:0];

    wire [LANES*ID_BITS-1:0] heads;
    wire [LANES*LINKS-1:0]   links;     // For each lane, one bit for the link that its table chose.
    wire [LANES*PORTS-1:0]   routes;

    genvar lane, link;
    generate
        if (LINKS == 1) begin : one_link
            assign links = {LANES{1'b1}};
        end else if (BY_INPUT == 0) begin : by_destination
            noc_table #(
                .DESTINATIONS(DESTINATIONS), .ID_BITS(ID_BITS), .CHOICES(LINKS), .READERS(LANES),
                .WORD_BITS(WORD_BITS), .FIRST_WORD(1), .OWN_CORE(OWN_CORE),
                .AT_RESET(AT_RESET[TABLE_BITS-1:0])
            ) choosing (
                .clk(clk), .rst_n(rst_n), .write(is_written), .word(word), .data(data),
                .destinations(heads), .choices(links)
            );
        end else begin : by_input
            for (lane = 0; lane < LANES; lane = lane + 1) begin : tables
                localparam CHOICES = lane < LINKS ? LINKS - 1 : LINKS;
                wire [CHOICES-1:0] choice;
                if (CHOICES == 1) begin : straight_on
                    assign choice = 1'b1;
                end else begin : chosen
                    noc_table #(
                        .DESTINATIONS(DESTINATIONS), .ID_BITS(ID_BITS), .CHOICES(CHOICES),
                        .WORD_BITS(WORD_BITS), .FIRST_WORD(1 + lane * TABLE_WORDS),
                        .OWN_CORE(OWN_CORE), .AT_RESET(AT_RESET[lane*TABLE_BITS +: TABLE_BITS])
                    ) choosing (
                        .clk(clk), .rst_n(rst_n), .write(is_written), .word(word), .data(data),
                        .destinations(heads[lane*ID_BITS +: ID_BITS]), .choices(choice)
                    );
                end
                for (link = 0; link < LINKS; link = link + 1) begin : outputs
                    if (link == lane) begin : back
                        assign links[lane*LINKS + link] = 1'b0;
                    end else begin : onward
                        assign links[lane*LINKS + link] = choice[link < lane ? link : link - 1];
                    end
                end
            end
        end

        for (lane = 0; lane < LANES; lane = lane + 1) begin : routing
            wire [ID_BITS-1:0] destination = heads[lane*ID_BITS +: ID_BITS];
            reg  [PORTS-1:0]   route;
            always @* begin
                route            = {PORTS{1'b0}};
                route[LINKS-1:0] = links[lane*LINKS +: LINKS];
                if (|(open & SPARE_PORT) && destination == SPARE_ID[ID_BITS-1:0]) route = SPARE_PORT;
                if (|OWN_PORT && destination == OWN_ID[ID_BITS-1:0]) route = OWN_PORT;
            end
            assign routes[lane*PORTS +: PORTS] = route;
        end
    endgenerate

    noc_crossbar #(
        .FLIT_BITS(FLIT_BITS), .DEPTH(DEPTH), .LINKS(LINKS), .CORES(CORES),
        .ROUTE_BITS(ID_BITS), .TURNS(TURNS)
    ) crossbar (
        .clk(clk), .clear(!rst_n || hold), .in_open(open), .out_open(open),
        .in_valid(in_valid), .in_flit(in_flit), .in_ready(in_ready),
        .out_valid(out_valid), .out_flit(out_flit), .out_ready(out_ready),
        .heads(heads), .routes(routes), .new_heads(heads)
    );
endmodule
