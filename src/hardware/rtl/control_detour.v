// Part of a network from sparelink.
//
// Takes in the fault flags. When they change, the network is emptied in one cycle, since a dead part
// may have left anything in it before its flag rose.
module noc_control #(
    parameter PARTS = 96
) (
    input  wire             clk,
    input  wire             rst_n,
    input  wire [PARTS-1:0] fault,
    output reg  [PARTS-1:0] dead,
    output reg              hold
);
    always @(posedge clk)
        if (!rst_n) begin
            dead <= {PARTS{1'b0}};
            hold <= 1'b1;
        end else if (fault != dead) begin
            dead <= fault;
            hold <= 1'b1;
        end else begin
            hold <= 1'b0;
        end
endmodule
