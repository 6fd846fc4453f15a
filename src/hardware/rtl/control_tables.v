// Part of a network from sparelink.
//
// The APB port. It has the registers of block 0, and passes every write on to the switches, which
// have the other blocks. Those cannot be read, so a dead switch has no way to disturb the bus.
// firmware/noc.h describes the registers.
module noc_control #(
    parameter CORES        = 16,
    parameter ADDRESS_BITS = 9      // Of a word. The bits of `paddr` above those are ignored.
) (
    input  wire                    clk,
    input  wire                    rst_n,
    input  wire                    psel,
    input  wire                    penable,
    input  wire                    pwrite,
    input  wire [31:0]             paddr,
    input  wire [31:0]             pwdata,
    output reg  [31:0]             prdata,
    output wire                    pready,
    output wire                    write,
    output wire [ADDRESS_BITS-1:0] address,
    output reg                     hold,
    // For each core, whether it uses its own switch, and whether its spare link.
    output reg  [CORES-1:0]        on_own,
    output reg  [CORES-1:0]        on_spare
);
    wire unused_bits = &{paddr, pwdata};

    assign pready  = 1'b1;
    assign write   = psel && penable && pwrite;
    assign address = paddr[2 +: ADDRESS_BITS];

    wire             at_hold = address == {ADDRESS_BITS{1'b0}};
    wire [CORES-1:0] at_core;
    genvar core;
    generate
        for (core = 0; core < CORES; core = core + 1) begin : cores
            localparam [31:0] WORD = 1 + core;
            assign at_core[core] = address == WORD[ADDRESS_BITS-1:0];
        end
    endgenerate

    always @(posedge clk)
        if (!rst_n) begin
            hold     <= 1'b0;
            on_own   <= {CORES{1'b1}};
            on_spare <= {CORES{1'b0}};
        end else if (write) begin
            if (at_hold) hold <= pwdata[0];
            on_own   <= on_own & ~at_core | {CORES{pwdata[0]}} & at_core;
            on_spare <= on_spare & ~at_core | {CORES{pwdata[1]}} & at_core;
        end

    always @* prdata = {30'b0, |(on_spare & at_core), |(on_own & at_core) || at_hold && hold};
endmodule
