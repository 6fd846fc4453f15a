// Part of a network from sparelink.
//
// A routing table, which has a choice for each destination. An entry takes four bits of a register,
// and only the bits that the choices need are built.
module noc_table #(
    parameter DESTINATIONS = 16,
    parameter ID_BITS      = 4,
    parameter CHOICES      = 4,
    parameter READERS      = 1,
    parameter WORD_BITS    = 4,
    parameter FIRST_WORD   = 1,
    parameter [4*DESTINATIONS-1:0] UNUSED   = 0,    // The entries that are not built.
    parameter [4*DESTINATIONS-1:0] AT_RESET = 0
) (
    input  wire                       clk,
    input  wire                       rst_n,
    input  wire                       write,
    input  wire [WORD_BITS-1:0]       word,
    input  wire [31:0]                data,
    input  wire [READERS*ID_BITS-1:0] destinations,
    output wire [READERS*CHOICES-1:0] choices       // For each reader, one bit for its choice.
);
    localparam BITS  = $clog2(CHOICES);
    localparam WORDS = (DESTINATIONS + 7) / 8;
    localparam SLOTS = ID_BITS > 3 ? 2 ** ID_BITS : 8;
    localparam [CHOICES-1:0] FIRST = 1;
    localparam [4*DESTINATIONS+31:0] PADDED = {32'b0, AT_RESET}, IS_BUILT = {32'b0, ~UNUSED};

    // A reset is a write to every word at once, with each bit of the data forced to 0 and to 1. An
    // entry takes the one that it needs, and so has no gate of its own for the reset.
    wire [31:0] data_or_0 = data & {32{rst_n}};
    wire [31:0] data_or_1 = data | {32{!rst_n}};

    wire [4*SLOTS-1:0] entries;

    genvar index;
    generate
        for (index = 0; index < SLOTS / 8; index = index + 1) begin : words
            if (index < WORDS) begin : built
                localparam [31:0] ADDRESS = FIRST_WORD + index, ONES = PADDED[32*index +: 32];
                reg [31:0] value;
                always @(posedge clk)
                    if (!rst_n || write && word == ADDRESS[WORD_BITS-1:0])
                        value <= ONES & data_or_1 | ~ONES & data_or_0;
                assign entries[32*index +: 32] = value & IS_BUILT[32*index +: 32];
            end else begin : absent
                assign entries[32*index +: 32] = 32'b0;
            end
        end

        for (index = 0; index < READERS; index = index + 1) begin : readers
            wire [ID_BITS-1:0] destination = destinations[index*ID_BITS +: ID_BITS];
            assign choices[index*CHOICES +: CHOICES] = FIRST << entries[4*destination +: BITS];
        end
    endgenerate
endmodule
