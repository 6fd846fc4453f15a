// Part of a network from sparelink.
//
// The way from one switch of a mesh to a place, which is a row and then a column. Row 0 is the
// northern one.
module noc_compass #(
    parameter ROW_BITS    = 2,
    parameter COLUMN_BITS = 2,
    parameter ROW         = 1,
    parameter COLUMN      = 1
) (
    input  wire [ROW_BITS+COLUMN_BITS-1:0] place,
    input  wire                            rows_first,  // YX in place of XY.
    // From bit 0: west, east, south and north. `step` has none of them at the place itself.
    output wire [3:0]                      toward,
    output wire [3:0]                      step
);
    // A bit for each row or column from this switch's own on. They serve in place of comparisons,
    // which would be constant at an edge.
    localparam [2**ROW_BITS-1:0]    ROWS_ON    = {(2 ** ROW_BITS){1'b1}} << ROW;
    localparam [2**COLUMN_BITS-1:0] COLUMNS_ON = {(2 ** COLUMN_BITS){1'b1}} << COLUMN;
    localparam [2**ROW_BITS-1:0]    SOUTH      = ROWS_ON << 1;
    localparam [2**COLUMN_BITS-1:0] EAST       = COLUMNS_ON << 1;

    wire [ROW_BITS-1:0]    row    = place[COLUMN_BITS +: ROW_BITS];
    wire [COLUMN_BITS-1:0] column = place[COLUMN_BITS-1:0];
    wire is_vertical = rows_first ? |toward[3:2] : ~|toward[1:0];

    assign toward = {!ROWS_ON[row], SOUTH[row], EAST[column], !COLUMNS_ON[column]};
    assign step   = toward & (is_vertical ? 4'b1100 : 4'b0011);
endmodule
